//! Sets `cfg(shared_inputs)` where the real inputs lie beside the checkout, so that the tests that
//! read them report themselves as ignored elsewhere.

use std::path::Path;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(shared_inputs)");
    println!("cargo::rerun-if-changed=build.rs");
    // Cargo would rebuild every time if it watched a path that does not exist.
    let inputs = "../../../shared/inputs";
    if Path::new(inputs).is_dir() {
        println!("cargo::rerun-if-changed={inputs}/README.md");
        println!("cargo::rustc-cfg=shared_inputs");
    }
}
