//! The structure of the source.

#[test]
fn no_two_modules_import_each_other() {
    xtask::imports::check().unwrap();
}
