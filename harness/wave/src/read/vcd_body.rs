//! A VCD's value changes.

use super::codes::Codes;
use super::time::Timeline;
use super::tokens::{Tokens, shown};
use super::{Sink, Stop};

/// Streams to the file's end, and says whether it seems cut short.
pub(super) fn read(
    tokens: &mut Tokens,
    codes: &Codes,
    timeline: &mut Timeline,
    sink: &mut impl Sink,
) -> Result<bool, Stop> {
    let mut in_section = false;
    while let Some(mut value) = tokens.next()? {
        let word = tokens.text(value.clone());
        let lead = word[0];
        let identifier = match lead {
            b'#' => {
                in_section = false;
                match timeline.parse(&word[1..]) {
                    Ok(time) => sink.time(time)?,
                    Err(_) if tokens.is_at_brink() => {}
                    Err(stop) => return Err(stop),
                }
                if tokens.is_at_brink() {
                    return Ok(true);
                }
                continue;
            }
            b'0' | b'1' | b'x' | b'X' | b'z' | b'Z' | b'u' | b'U' | b'w' | b'W' | b'h' | b'H'
            | b'l' | b'L' | b'-' => {
                let joined = value.start + 1..value.end;
                value.end = joined.start;
                if joined.is_empty() { tokens.after(&mut value)? } else { Some(joined) }
            }
            b'b' | b'B' | b'r' | b'R' | b's' | b'S' => {
                let identifier = tokens.after(&mut value)?;
                value.start += 1;
                identifier
            }
            _ => {
                match word {
                    b"$end" => in_section = false,
                    b"$dumpvars" | b"$dumpall" => in_section = true,
                    b"$dumpon" | b"$dumpoff" => {
                        in_section = true;
                        sink.dumping(word == b"$dumpon")?;
                    }
                    _ if tokens.is_at_brink() => return Ok(true),
                    b"$scope" | b"$var" | b"$enddefinitions" => {
                        let problem = "a declaration among the values; were two dumps written to \
                                       one file?";
                        return Err(Stop::Here(problem.into()));
                    }
                    [b'$', ..] => {
                        let keyword = word.to_vec();
                        in_section = !skip_section(tokens, &keyword)?;
                    }
                    _ => return Err(damaged("is neither a time nor a value", word)),
                }
                continue;
            }
        };
        let Some(identifier) = identifier else { return Ok(true) };
        let (value, identifier) = (tokens.text(value), tokens.text(identifier));
        match codes.get(identifier) {
            // A last line that only lacks its newline counts; one that may lack more does not.
            _ if tokens.is_at_brink() && codes.has_longer(identifier) => {}
            None => return Err(damaged("is the code of no declared signal", identifier)),
            Some(code) if !sink.wants(code) => {}
            Some(code) if matches!(lead, b'r' | b'R') => {
                let number = str::from_utf8(value).ok().and_then(|text| text.parse().ok());
                sink.real(code, number.ok_or_else(|| damaged("is not a real number", value))?)?;
            }
            Some(_) if value.is_empty() => return Err(damaged("is given no value", identifier)),
            Some(code) => sink.bits(code, value)?,
        }
        if tokens.is_at_brink() {
            return Ok(true);
        }
    }
    Ok(in_section || tokens.was_cut())
}

/// Passes over a section that has no values, and says whether it had its `$end`. One that would
/// swallow part of the dump is an error: `$` is also a code, which a damaged line may leave alone.
fn skip_section(tokens: &mut Tokens, keyword: &[u8]) -> Result<bool, Stop> {
    let (mut closed, mut first_time) = (false, None);
    while !closed && let Some(word) = tokens.next()? {
        let word = tokens.text(word);
        closed = word == b"$end";
        if matches!(word, [b'#', b'0'..=b'9', ..]) {
            first_time.get_or_insert_with(|| shown(word));
        }
    }
    let may_quote_times = closed && matches!(keyword, b"$comment" | b"$vcdclose");
    match first_time.filter(|_| !may_quote_times) {
        Some(time) => Err(Stop::Anywhere(format!(
            "the `{}` before `{time}` lacks its $end; the file is damaged there",
            shown(keyword)
        ))),
        None => Ok(closed),
    }
}

#[cold]
fn damaged(problem: &str, word: &[u8]) -> Stop {
    Stop::Here(format!("`{}` {problem}; the file is damaged here", shown(word)))
}
