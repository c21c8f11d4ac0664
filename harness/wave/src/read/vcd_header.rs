//! A VCD's declarations, up to `$enddefinitions`.

use super::codes::Codes;
use super::header::Declarations;
use super::time::{NO_TIMESCALE, parse_timescale};
use super::tokens::{Tokens, shown};
use super::{Header, Kind, Stop};

const OPENING_KEYWORDS: [&str; 7] =
    ["$date", "$version", "$comment", "$timescale", "$scope", "$var", "$enddefinitions"];
/// Words of a declaration past this many are dropped; only a comment has so many.
const MOST_WORDS: usize = 64;

/// Where the VCD begins in `start`, if it is one.
pub(super) fn first_keyword(start: &[u8]) -> Option<usize> {
    let find = |keyword: &&str| memchr::memmem::find(start, keyword.as_bytes());
    OPENING_KEYWORDS.iter().filter_map(find).min()
}

pub(super) fn read(tokens: &mut Tokens) -> Result<(Header, Codes), Stop> {
    let (mut declarations, mut codes) = (Declarations::default(), Codes::default());
    let (mut tick_fs, mut version) = (Err(NO_TIMESCALE.into()), String::new());
    loop {
        let keyword = word(tokens)?;
        if !keyword.starts_with(b"$") {
            return Err(Stop::Here(format!(
                "expected a declaration such as $var, or $enddefinitions, and found `{}`",
                shown(&keyword)
            )));
        }
        let words = if keyword == b"$end" { Vec::new() } else { words_to_end(tokens)? };
        match (&keyword[..], &words[..]) {
            (b"$enddefinitions", []) => break,
            (b"$enddefinitions", _) => {
                return Err(Stop::Here("$enddefinitions lacks its $end".into()));
            }
            (b"$version", words) => version = joined(words),
            (b"$timescale", words) => tick_fs = parse_timescale(&joined(words)),
            (b"$scope", words) => {
                declarations.enter(&joined(words.get(1..).unwrap_or(&[]))).map_err(Stop::Here)?;
            }
            (b"$upscope", _) => declarations.leave(),
            (b"$var", [kind, width, identifier, reference @ ..]) if !reference.is_empty() => {
                let (kind, width) = shape(kind, width)?;
                declarations.add(&joined(reference), width, kind, codes.declare(identifier));
            }
            (b"$var", _) => {
                return Err(Stop::Here("a $var needs a type, a width, a code and a name".into()));
            }
            _ => {}
        }
    }
    Ok((Header { variables: declarations.variables, codes: codes.len(), tick_fs, version }, codes))
}

fn shape(kind: &[u8], width: &[u8]) -> Result<(Kind, u32), Stop> {
    let kind = match kind {
        b"real" | b"realtime" | b"shortreal" | b"real_parameter" => Kind::Real,
        b"string" | b"event" | b"parameter" => Kind::Other,
        b"port" => {
            let problem = "this is an extended VCD; dump with $dumpvars, or convert with evcd2vcd";
            return Err(Stop::Here(problem.into()));
        }
        _ => Kind::Bits,
    };
    let bits = str::from_utf8(width).ok().and_then(|width| width.parse().ok());
    Ok((kind, bits.ok_or_else(|| Stop::Here(format!("`{}` is not a width", shown(width))))?))
}

fn word(tokens: &mut Tokens) -> Result<Vec<u8>, Stop> {
    let cut =
        || Stop::Here("the file is cut short before $enddefinitions: it has no values".into());
    let word = tokens.next()?.ok_or_else(cut)?;
    Ok(tokens.text(word).into())
}

fn words_to_end(tokens: &mut Tokens) -> Result<Vec<Vec<u8>>, Stop> {
    let mut words = Vec::new();
    loop {
        match word(tokens)? {
            word if word == b"$end" => return Ok(words),
            word if words.len() < MOST_WORDS => words.push(word),
            _ => {}
        }
    }
}

fn joined(words: &[Vec<u8>]) -> String {
    String::from_utf8_lossy(&words.join(&b' ')).into()
}
