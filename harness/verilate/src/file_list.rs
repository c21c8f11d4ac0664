//! Reads `.f` lists ourselves, because Yosys needs their content as much as Verilator does.

use crate::recipe::Recipe;
use dmd_cosim_input::{Error, read_text};
use std::ops::Range;
use std::path::Path;

/// How deep lists may name lists. Only a list that names itself gets near.
const DEEPEST: usize = 16;

const OPTIONS: &str = "+incdir+, +define+, +libext+, -I, -D, -y, -v, -f and -F";

/// Adds to `recipe` all that the list names.
pub(crate) fn read(recipe: &mut Recipe, list: &str, depth: usize) -> Result<(), Error> {
    let text = read_text(&recipe.folder.join(list))?;
    let name = recipe.shown_folder.join(list).to_string_lossy().into_owned();
    let mut words = words(&text).into_iter();
    while let Some(mut span) = words.next() {
        let option = &text[span.clone()];
        let takes_path = matches!(option, "-f" | "-F" | "-y" | "-v");
        if takes_path {
            let missing =
                || Error::at(&name, &text, span.clone(), format!("put a path after {option}"));
            span = words.next().ok_or_else(missing)?;
        }
        let blame = |message| Error::at(&name, &text, span.clone(), message);
        let word = expand(&text[span.clone()].replace('"', "")).map_err(blame)?;
        // Tools differ on whether paths are from the list or from where they run; take either.
        let base = recipe.folder.clone();
        let locate = |path: &str| {
            let beside = Path::new(list).with_file_name(path);
            let found = base.join(&beside).exists() || !base.join(path).exists();
            if found { beside.to_string_lossy().into_owned() } else { path.to_owned() }
        };
        let parts = |prefix: &str| word[prefix.len()..].split('+').filter(|part| !part.is_empty());
        match option {
            "-f" | "-F" if depth == DEEPEST => {
                Err(format!("lists are nested over {DEEPEST} deep; does one name itself?"))
            }
            "-f" | "-F" => {
                recipe.require(&locate(&word)).map_err(blame)?;
                read(recipe, &locate(&word), depth + 1)?;
                Ok(())
            }
            "-y" => recipe.add_include(&locate(&word)),
            "-sv" | "-sverilog" => Ok(()),
            _ if word.starts_with("+libext+") => Ok(()),
            _ if word.starts_with("+incdir+") => {
                parts("+incdir+").try_for_each(|folder| recipe.add_include(&locate(folder)))
            }
            _ if word.starts_with("-I") => recipe.add_include(&locate(&word[2..])),
            _ if word.starts_with("+define+") => {
                recipe.defines.extend(parts("+define+").map(String::from));
                Ok(())
            }
            _ if word.starts_with("-D") => {
                recipe.defines.push(word[2..].into());
                Ok(())
            }
            _ if word.starts_with(['-', '+']) => {
                Err(format!("unknown option `{word}`; a list may hold files and {OPTIONS}"))
            }
            _ => recipe.add_source(&locate(&word)),
        }
        .map_err(blame)?;
    }
    Ok(())
}

/// Splits at white space outside double quotes, and drops comments.
fn words(text: &str) -> Vec<Range<usize>> {
    let mut words = Vec::new();
    let mut at = 0;
    while let Some(gap) = text[at..].find(|c: char| !c.is_whitespace()) {
        let (start, rest) = (at + gap, &text[at + gap..]);
        let mut quoted = false;
        let (is_comment, end) = match rest.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => (true, rest.find('\n')),
            [b'/', b'*', ..] => (true, rest.find("*/").map(|close| close + 2)),
            _ => (
                false,
                rest.find(|c: char| {
                    quoted ^= c == '"';
                    c == '\n' || c.is_whitespace() && !quoted
                }),
            ),
        };
        at = start + end.unwrap_or(rest.len());
        words.extend((!is_comment).then_some(start..at));
    }
    words
}

/// Puts in the values of `$NAME`, `${NAME}` and `$(NAME)` from the environment.
fn expand(word: &str) -> Result<String, String> {
    let mut pieces = word.split('$');
    let mut expanded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = match piece.strip_prefix(['{', '(']) {
            Some(inner) => inner.split_once(['}', ')']).unwrap_or((inner, "")),
            None => piece.split_at(
                piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len()),
            ),
        };
        let value = std::env::var(name);
        expanded += &value.map_err(|_| format!("the environment has no `{name}`; set it"))?;
        expanded += rest;
    }
    Ok(expanded)
}
