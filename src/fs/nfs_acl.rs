//! The access control lists of NFS version 4, as Linux shows them in `system.nfs4_acl` (RFC 7530, section 6.2.1).

fn take_number(acl: &mut &[u8]) -> Option<usize> {
    let (number, rest) = acl.split_first_chunk()?;
    *acl = rest;
    Some(u32::from_be_bytes(*number) as usize)
}

/// Whether the next entry allows or denies something to the owner, the group or everyone.
fn take_trivial_entry(acl: &mut &[u8]) -> Option<bool> {
    /// The types above this one ask for audits and alarms.
    const DENY: usize = 1;
    let [kind, _flags, _rights, name_len] = [(); 4].map(|()| take_number(acl));
    let padded_name = acl.split_off(..name_len?.checked_next_multiple_of(4)?)?;
    Some(
        kind? <= DENY
            && matches!(
                &padded_name[..name_len?],
                b"OWNER@" | b"GROUP@" | b"EVERYONE@"
            ),
    )
}

/// Whether `acl` names nobody whom a file's mode does not. Every file there has a list, and most have such a one.
pub(super) fn is_trivial(mut acl: &[u8]) -> bool {
    take_number(&mut acl)
        .is_some_and(|count| (0..count).all(|_| take_trivial_entry(&mut acl) == Some(true)))
}

#[test]
fn only_a_list_without_other_names_is_trivial() {
    let list = |entries: &[(u32, &str)]| {
        let mut acl = (entries.len() as u32).to_be_bytes().to_vec();
        for &(kind, name) in entries {
            acl.extend(
                [kind, 0, 0x0012_0081, name.len() as u32]
                    .map(u32::to_be_bytes)
                    .concat(),
            );
            acl.extend(name.bytes());
            acl.resize(acl.len().next_multiple_of(4), 0);
        }
        acl
    };
    let of_mode = list(&[(0, "OWNER@"), (1, "GROUP@"), (0, "EVERYONE@")]);
    assert!(is_trivial(&of_mode));
    assert!((0..of_mode.len()).all(|len| !is_trivial(&of_mode[..len])));
    assert!(!is_trivial(&list(&[(0, "OWNER@"), (1, "ann@example.org")])));
    assert!(!is_trivial(&list(&[(2, "EVERYONE@")])));
}
