//! The names of encodings, as the web, iconv and Python know them.

use encoding_rs::Encoding;

/// Each of the web's names, and the others for it that no rule below gives. Those are in lower case, and without
/// punctuation.
const ALIASES: [(&str, &str); 32] = [
    ("utf-8", "utf8sig u8 utf utf8ucs2 utf8ucs4 cp65001"),
    (
        "utf-16le",
        "utf16 utf16le u16 ucs2 ucs2le unicodelittle unicodelittleunmarked cp1200",
    ),
    (
        "utf-16be",
        "utf16be ucs2be unicodebig unicodebigunmarked cp1201",
    ),
    (
        "ascii",
        "646 ansix341968 ansix341986 cp367 csascii ibm367 iso646us iso646irv1991 isoir6 us usascii",
    ),
    ("latin1", "8859 iso8859 latin"),
    ("euc-kr", "euckr cp949 uhc ksx1001 ksc56011987 xmackorean"),
    (
        "shift_jis",
        "shiftjis cp932 mskanji windows31j xmacjapanese",
    ),
    ("euc-jp", "eucjp ujis"),
    ("iso-2022-jp", "iso2022jp"),
    (
        "gbk",
        "cp936 euccn eucgb2312cn gb23121980 gb231280 xmacsimpchinese",
    ),
    ("gb18030", "gb180302000"),
    ("big5", "cp950 big5hkscs big5tw hkscs xmactradchinese"),
    (
        "windows-874",
        "cp874 tis620 tis6200 tis62025290 tis62025291 thai isoir166",
    ),
    ("koi8-r", "koi8r"),
    ("koi8-u", "koi8u"),
    ("x-mac-cyrillic", "maccyrillic"),
    ("macintosh", "macroman"),
    ("iso-8859-1", "isoir100"),
    ("iso-8859-2", "isoir101"),
    ("iso-8859-3", "isoir109"),
    ("iso-8859-4", "isoir110"),
    ("iso-8859-5", "isoir144"),
    ("iso-8859-6", "isoir127 asmo708 ecma114"),
    ("iso-8859-7", "isoir126 ecma118 elot928"),
    ("iso-8859-8", "isoir138"),
    ("iso-8859-9", "isoir148"),
    ("iso-8859-10", "isoir157"),
    ("iso-8859-13", "isoir179 latin7 l7"),
    ("iso-8859-14", "isoir199 latin8 l8 isoceltic"),
    ("iso-8859-15", "isoir203 latin9"),
    ("iso-8859-16", "isoir226 latin10 l10"),
    ("gb2312", "isoir58"),
];

/// `bare` in the form that the web or the aliases have, if it is a code page or a part of ISO 8859.
fn by_rule(bare: &str) -> Option<String> {
    const YEAR_LEN: usize = 4;
    let is_number =
        |text: &&str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some(part) = bare.strip_prefix("iso8859").filter(is_number) {
        let len = if part.len() > YEAR_LEN {
            part.len() - YEAR_LEN
        } else {
            part.len()
        };
        return Some(format!("iso-8859-{}", &part[..len]));
    }
    let mut numbers = ["", "ms", "windows"]
        .into_iter()
        .filter_map(|prefix| bare.strip_prefix(prefix));
    numbers.find(is_number).map(|number| format!("cp{number}"))
}

pub(super) fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let name = name.to_ascii_lowercase();
    let bare = name.replace(|letter: char| !letter.is_alphanumeric(), "");
    let look_up = |spelling: String| {
        let alias = ALIASES
            .iter()
            .find(|(_, others)| others.split(' ').any(|other| other == spelling));
        Encoding::for_label_no_replacement(alias.map_or(&*spelling, |alias| alias.0).as_bytes())
    };
    let spellings = [
        Some(name.replace('_', "-")),
        Some(name),
        by_rule(&bare),
        Some(bare),
    ];
    (spellings.into_iter().flatten().find_map(look_up))
        .ok_or("unknown encoding; try a name such as windows-1252 or utf-16le, or convert the list with iconv")
}
