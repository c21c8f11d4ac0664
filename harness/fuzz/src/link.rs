//! What a campaign and its workers say to each other, as lines of JSON.
//!
//! The link is a socket pair on the worker's standard input, because a design's `$display` may
//! write anything to standard output. When the campaign's end closes, however that comes about,
//! the worker stops.

use crate::{Cause, Guidance, Totals};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

/// The one message from the campaign.
#[derive(Debug, Serialize, Deserialize)]
pub struct Orders {
    pub corpus: std::ffi::OsString,
    pub guidance: Guidance,
    /// Not 0, which libFuzzer takes for "choose one".
    pub seed: u32,
    pub time: Duration,
    pub runs: Option<u64>,
    pub keep_going: bool,
    /// Whether other workers add to the same corpus.
    pub shared: bool,
}

/// A message from a worker.
#[derive(Debug, Serialize, Deserialize)]
pub enum News {
    /// All that it has done so far.
    Progress(Totals),
    /// The shortest input yet that fails for this cause.
    Failure { cause: Cause, input: Vec<u8> },
}

pub fn send(mut link: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    link.write_all((serde_json::to_string(message)? + "\n").as_bytes())
}

/// Every message until the link closes, or one is cut short.
pub fn receive<T: DeserializeOwned>(link: &UnixStream) -> impl Iterator<Item = T> {
    BufReader::new(link).lines().map_while(|line| serde_json::from_str(&line.ok()?).ok())
}
