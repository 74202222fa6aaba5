//! The names of encodings, as the web, iconv and Python know them.

use encoding_rs::Encoding;

/// Names that the web lacks, in lower case and without punctuation, each with the web's.
const ALIASES: [(&[&str], &str); 15] = [
    (&["utf8sig", "u8", "cp65001"], "utf-8"),
    (
        &[
            "utf16",
            "utf16le",
            "u16",
            "ucs2",
            "ucs2le",
            "unicodelittle",
            "cp1200",
        ],
        "utf-16le",
    ),
    (&["utf16be", "ucs2be", "unicodebig", "cp1201"], "utf-16be"),
    (
        &["euckr", "cp949", "ms949", "uhc", "windows949", "ksx1001"],
        "euc-kr",
    ),
    (
        &["shiftjis", "cp932", "mskanji", "windows31j", "windows932"],
        "shift_jis",
    ),
    (&["eucjp", "ujis"], "euc-jp"),
    (&["iso2022jp"], "iso-2022-jp"),
    (&["cp936", "ms936", "euccn", "windows936"], "gbk"),
    (&["cp950", "ms950", "big5hkscs", "windows950"], "big5"),
    (&["cp874", "tis620", "thai"], "windows-874"),
    (&["koi8u"], "koi8-u"),
    (&["maccyrillic"], "x-mac-cyrillic"),
    (&["macroman"], "macintosh"),
    (&["latin7", "l7"], "iso-8859-13"),
    (&["latin9"], "iso-8859-15"),
];

pub(super) fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let name = name.to_ascii_lowercase();
    let bare = name.replace(['-', '_', ' '], "");
    let alias = ALIASES.iter().find(|(names, _)| names.contains(&&*bare));
    let spellings = [
        name.replace('_', "-"),
        bare.replace("windows", "windows-")
            .replace("iso8859", "iso-8859-"),
        name,
    ];
    let mut labels = alias
        .map(|alias| alias.1)
        .into_iter()
        .chain(spellings.iter().map(String::as_str));
    (labels.find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())))
        .ok_or("unknown encoding; try a name such as windows-1252 or utf-16le, or convert the list with iconv")
}
