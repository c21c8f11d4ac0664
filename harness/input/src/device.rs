//! Finds the device that a name or a path means.

use crate::{Error, Result, Source};
use dmd_cosim_model::{Profile, did_you_mean};
use std::path::Path;
use std::sync::Arc;

/// A built-in device by its name in any letter case, or the profile at a path.
pub fn load_device(name: &str) -> Result<Arc<Profile>> {
    if let Some(profile) = Profile::named(name) {
        return Ok(profile);
    }
    let path = Path::new(name);
    if path.is_file() || path.extension().is_some() || name.contains('/') {
        return Source::read(path)?.parse("profile", 1).map(Arc::new);
    }
    let names: Vec<_> = Profile::built_in().iter().map(|profile| profile.name.clone()).collect();
    let (list, hint) = (names.join(", "), did_you_mean(name, &names));
    Err(Error::new(format!("unknown device `{name}`: give {list} or a profile's path{hint}")))
}
