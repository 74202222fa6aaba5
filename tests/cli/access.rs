//! Access rights, and file systems that lack something.
#![cfg(target_os = "linux")]

use crate::habits::with_text;
use crate::sandbox::Sandbox;

fn with_dictionary() -> Sandbox {
    let sandbox = Sandbox::with(&[("keys", b"a\n"), ("more", b"b\n")]);
    sandbox.ok("lzpdt dict build keys -o dict");
    sandbox
}

#[test]
fn an_update_keeps_the_access_control_list_and_the_attributes() {
    let sandbox = with_dictionary();
    if !sandbox.has("setfacl") || !sandbox.has("setfattr") {
        return;
    }
    sandbox.ok("setfacl -m u:nobody:rw,g::- dict && setfattr -n user.origin -v crawl dict");
    let rights = || sandbox.ok("getfacl dict && getfattr -d dict");
    let before = rights();
    for update in ["add dict more", "remove dict keys", "build -f keys -o dict"] {
        sandbox.ok(&format!("lzpdt dict {update}"));
        assert_eq!(rights(), before, "{update}");
    }
}

#[test]
fn a_copy_lets_in_nobody_new() {
    let sandbox = with_text();
    if !sandbox.has("setfacl") {
        return;
    }
    let rights = |name: &str| sandbox.ok(&format!("getfacl --omit-header {name}"));
    sandbox
        .ok("setfacl -m u:nobody:rw,g::-,o::- text && lzpdt text && lzpdt -d text.lzpdt -o back");
    assert_eq!(
        [rights("text.lzpdt"), rights("back")],
        [rights("text"), rights("text")]
    );
    // A folder's default list is for new files, and not for copies.
    sandbox.ok(
        "mkdir open && setfacl -d -m u:nobody:rwx,o::- open && echo x > plain && chmod 640 plain",
    );
    sandbox.ok("lzpdt plain -o open/copy && lzpdt -o open/new < plain && touch open/usual");
    assert_eq!(
        [rights("open/copy"), rights("open/new")],
        [rights("plain"), rights("open/usual")]
    );
}

#[test]
fn a_folder_that_cannot_be_read_takes_outputs() {
    let sandbox = with_dictionary();
    sandbox.ok("chmod 755 . && chmod a+r keys && mkdir -m 333 box");
    let output = sandbox
        .unprivileged()
        .args(["dict", "build", "keys", "-o", "box/k.dict"])
        .output()
        .unwrap();
    sandbox.ok("chmod 700 box && cmp box/k.dict dict");
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[test]
fn outputs_need_neither_hard_links_nor_a_special_rename_nor_a_synced_folder() {
    let sandbox = with_dictionary();
    if !sandbox.has("strace") {
        return;
    }
    let without = "strace -f -o /dev/null -e inject=renameat2:error=EINVAL:when=1 -e inject=?link,linkat:error=EPERM";
    sandbox.ok(&format!(
        "{without} lzpdt keys && lzpdt -dc keys.lzpdt | cmp - keys"
    ));
    sandbox.ok("strace -f -o /dev/null -e inject=fsync:error=EINVAL:when=2 lzpdt --rm more");
    assert_eq!(sandbox.listing(), "dict keys keys.lzpdt more.lzpdt");
}

#[test]
fn the_lock_is_on_a_descriptor_for_writing() {
    let sandbox = with_dictionary();
    if sandbox.has("strace") {
        let calls = sandbox.ok("strace -o /dev/stdout -e openat,flock lzpdt dict add dict more");
        let opened = calls
            .lines()
            .find(|call| call.contains("\"dict\", O_RDWR"))
            .unwrap();
        assert!(calls.contains(&format!(
            "flock({}, LOCK_EX)",
            opened.rsplit(' ').next().unwrap()
        )));
    }
}
