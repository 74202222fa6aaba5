//! Seeded generators of texts and keys, shared by the tests and the benchmarks.
//!
//! The same seed gives the same bytes on every machine.

// Each test or benchmark that includes this file uses only some of it.
#![allow(dead_code)]

/// SplitMix64.
#[derive(Clone, Debug)]
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        word ^ word >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }

    /// Small numbers far more often than large ones, as words occur in a language.
    pub fn skewed(&mut self, bound: usize) -> usize {
        let bits = 1 + self.below(bound.ilog2() as usize + 1);
        self.below(bound.min(1 << bits))
    }

    pub fn string(&mut self, alphabet: &[u8], len: usize) -> Vec<u8> {
        (0..len)
            .map(|_| alphabet[self.below(alphabet.len())])
            .collect()
    }
}

/// The first `len` letters of the Fibonacci word: as repetitive as a text without a period can be.
pub fn fibonacci(len: usize) -> Vec<u8> {
    let (mut word, mut previous_len) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let before = std::mem::replace(&mut previous_len, word.len());
        word.extend_from_within(..before);
    }
    word.truncate(len);
    word
}

/// Runs of a few bytes, up to `longest` long.
pub fn runs(len: usize, longest: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut text) = (Random(seed), Vec::new());
    while text.len() < len {
        let byte = [0, b' ', b'a', 0xFF][random.below(4)];
        text.resize(len.min(text.len() + 1 + random.skewed(longest)), byte);
    }
    text
}

/// ab aab aaab and so on, without the spaces.
pub fn growing_runs(len: usize) -> Vec<u8> {
    let runs = (1..).flat_map(|run| std::iter::repeat_n(b'a', run).chain([b'b']));
    runs.take(len).collect()
}

pub fn random_bytes(len: usize, seed: u64) -> Vec<u8> {
    let mut random = Random(seed);
    std::iter::repeat_with(|| random.word().to_le_bytes())
        .flatten()
        .take(len)
        .collect()
}

/// Lines of made-up words.
pub fn prose(len: usize, seed: u64) -> Vec<u8> {
    let mut random = Random(seed);
    let new_word = |random: &mut Random| {
        let letters = 2 + random.below(8);
        random.string(b"eeettaaooiinnsshrdlcumwfgypb", letters)
    };
    let words: Vec<_> = (0..4096).map(|_| new_word(&mut random)).collect();
    let mut text = Vec::new();
    while text.len() < len {
        text.extend(&words[random.skewed(words.len())]);
        text.push(if random.below(12) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(len);
    text
}

/// Versions of `document`, one after another, each with a small edit every few hundred bytes.
pub fn versions_of(mut document: Vec<u8>, len: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut text) = (Random(seed), Vec::new());
    while text.len() < len {
        text.extend(&document);
        for _ in 0..=document.len() / 400 {
            let at = random.below(document.len());
            let (removed, added) = (
                random.below(3).min(document.len() - at - 1),
                random.below(3),
            );
            let replacement = random.string(&document, added);
            document.splice(at..at + removed, replacement);
        }
    }
    text.truncate(len);
    text
}

/// Some twenty versions of a piece of prose.
pub fn versioned_text(len: usize, seed: u64) -> Vec<u8> {
    versions_of(prose(len / 20 + 50, seed), len, seed)
}

/// Three related genomes.
pub fn genomes(len: usize, seed: u64) -> Vec<u8> {
    versions_of(Random(seed).string(b"ACGT", len / 3 + 50), len, seed)
}

/// Records of three 16-bit readings, each of which moves a little from one record to the next.
pub fn measurements(len: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut readings) = (Random(seed), [1000u16, 20_000, 50_000]);
    let record = || {
        for (reading, drift) in readings.iter_mut().zip([3, 40, 500]) {
            *reading = reading.wrapping_add(drift + random.below(4) as u16);
        }
        readings.map(u16::to_le_bytes)
    };
    std::iter::repeat_with(record)
        .flatten()
        .flatten()
        .take(len)
        .collect()
}

/// Something like x86-64 code: two moves and a call of one of 64 functions, over and over.
pub fn machine_code(len: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut code) = (Random(seed), Vec::new());
    let functions: Vec<_> = (0..64).map(|_| random.below(len) as i32).collect();
    while code.len() < len {
        code.extend([0x48, 0x89, 0xDF, 0x4C, 0x89, 0xE6, 0xE8]);
        let function = functions[random.below(functions.len())];
        code.extend((function - (code.len() as i32 + 4)).to_le_bytes());
    }
    code.truncate(len);
    code
}

/// Calls `emit` with `count` distinct URIs in the manner of the LUBM benchmark, in a mixed order.
/// They are not collected, as tens of millions would take gigabytes.
pub fn for_each_uri(count: usize, seed: u64, mut emit: impl FnMut(&[u8])) {
    use std::io::Write;
    const KINDS: [(&str, u64, u64); 6] = [
        ("UndergraduateStudent", 400, 0),
        ("GraduateStudent", 120, 0),
        ("Course", 60, 0),
        ("GraduateCourse", 60, 0),
        ("FullProfessor", 10, 17),
        ("AssociateProfessor", 15, 11),
    ];
    const PER_DEPARTMENT: u64 = 1000;
    let (mask, mut uri) = ((count as u64).next_power_of_two() - 1, Vec::new());
    let half = mask.count_ones() / 2 + 1;
    let scramble = |number: u64| {
        let number = number
            .wrapping_add(seed)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            & mask;
        let number = (number ^ number >> half).wrapping_mul(0xBF58_476D_1CE4_E5B9) & mask;
        number ^ number >> half
    };
    for number in (0..=mask)
        .map(scramble)
        .filter(|&number| number < count as u64)
    {
        let (department, mut member) = (number / PER_DEPARTMENT, number % PER_DEPARTMENT);
        uri.clear();
        let _ = write!(
            uri,
            "http://www.Department{}.University{}.edu/",
            department % 20,
            department / 20
        );
        for (kind, people, papers) in KINDS {
            if member < people * (papers + 1) {
                let _ = match (member % people, member / people) {
                    (person, 0) => write!(uri, "{kind}{person}"),
                    (person, paper) => write!(uri, "{kind}{person}/Publication{}", paper - 1),
                };
                break;
            }
            member -= people * (papers + 1);
        }
        emit(&uri);
    }
}

pub fn uris(count: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut uris = Vec::with_capacity(count);
    for_each_uri(count, seed, |uri| uris.push(uri.to_vec()));
    uris
}

/// `count` windows of `k` bases over a random genome; a few may repeat.
pub fn kmers(count: usize, k: usize, seed: u64) -> Vec<Vec<u8>> {
    let genome = Random(seed).string(b"ACGT", count + k - 1);
    genome.windows(k).map(<[u8]>::to_vec).collect()
}

/// Keys of 80 bytes that share words but hardly any start, as lines of text do.
pub fn sentences(count: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut text = prose(80 * count, seed);
    text.iter_mut()
        .filter(|byte| **byte == b'\n')
        .for_each(|byte| *byte = b' ');
    text.chunks(80).map(<[u8]>::to_vec).collect()
}

/// Made-up words, of which a few are far more frequent than the others.
struct Vocabulary(Vec<String>);

impl Vocabulary {
    fn new(random: &mut Random, len: usize) -> Self {
        let word = |_| {
            let syllables = (0..2 + random.below(3)).flat_map(|_| {
                [
                    random.string(b"bcdfghklmnprstvw", 1),
                    random.string(b"aeiou", 1),
                ]
            });
            syllables.flatten().map(char::from).collect()
        };
        Self((0..len).map(word).collect())
    }

    fn draw(&self, random: &mut Random) -> &str {
        &self.0[random.skewed(self.0.len())]
    }
}

/// Events of an online shop as lines of JSON, of about 220 bytes each.
pub fn json_events(count: usize, seed: u64) -> Vec<Vec<u8>> {
    const KINDS: [&str; 5] = ["page_view", "add_to_cart", "search", "purchase", "sign_in"];
    const COUNTRIES: [&str; 8] = ["US", "DE", "IN", "BR", "JP", "FR", "GB", "NG"];
    let random = &mut Random(seed);
    let words = Vocabulary::new(random, 3000);
    let event = |index: usize| {
        let (kind, country) = (
            KINDS[random.skewed(KINDS.len())],
            COUNTRIES[random.skewed(COUNTRIES.len())],
        );
        let (name, domain) = (words.draw(random), &words.0[random.skewed(20)]);
        let tags: Vec<_> = (0..random.below(4))
            .map(|_| format!("\"{}\"", words.draw(random)))
            .collect();
        let line = format!(
            "{{\"id\":{},\"time\":\"2026-03-{:02}T{:02}:{:02}:{:02}Z\",\"event\":\"{kind}\",\"user\":{{\"name\":\"{name}\",\
             \"email\":\"{name}@{domain}.example\",\"country\":\"{country}\"}},\"session\":\"{:08x}\",\"amount\":{}.{:02},\
             \"tags\":[{}],\"mobile\":{}}}\n",
            5_000_000 + index,
            1 + random.below(31),
            random.below(24),
            random.below(60),
            random.below(60),
            random.word() as u32,
            random.skewed(500),
            random.below(100),
            tags.join(","),
            random.below(3) == 0,
        );
        line.into_bytes()
    };
    (0..count).map(event).collect()
}

/// The lines of a web server's log, of about 190 bytes each.
pub fn web_log(count: usize, seed: u64) -> Vec<Vec<u8>> {
    const SYSTEMS: [&str; 4] = [
        "Windows NT 10.0; Win64; x64",
        "Macintosh; Intel Mac OS X 10_15_7",
        "X11; Linux x86_64",
        "Linux; Android 14; K",
    ];
    const STATUSES: [u32; 5] = [200, 304, 404, 302, 500];
    let random = &mut Random(seed);
    let words = Vocabulary::new(random, 3000);
    let mut second = 0;
    let line = |_| {
        second += usize::from(random.below(5) == 0);
        // A client keeps its address and its browser.
        let client = Random(random.skewed(20_000) as u64).word();
        let [a, b, c, system, version, ..] = client.to_le_bytes();
        let line = format!(
            "10.{a}.{b}.{c} - - [{:02}/Mar/2026:{:02}:{:02}:{:02} +0000] \"GET /{}/{}?page={} HTTP/1.1\" {} {} \"-\" \
             \"Mozilla/5.0 ({}) Chrome/{}.0.0.0 Safari/537.36\"\n",
            1 + second / 86_400,
            second / 3600 % 24,
            second / 60 % 60,
            second % 60,
            words.0[random.skewed(12)],
            words.draw(random),
            random.skewed(40),
            STATUSES[random.skewed(STATUSES.len())],
            random.below(60_000),
            SYSTEMS[usize::from(system) % SYSTEMS.len()],
            120 + version % 12,
        );
        line.into_bytes()
    };
    (0..count).map(line).collect()
}

/// Lines of URLs as a crawler finds them: a few of one site at a time, and each site in a style of its own.
pub fn web_urls(count: usize, seed: u64) -> Vec<Vec<u8>> {
    const DOMAINS: [&str; 6] = ["com", "org", "net", "de", "co.uk", "io"];
    let random = &mut Random(seed);
    let words = Vocabulary::new(random, 20_000);
    let mut site = 0;
    let line = |_| {
        if random.below(4) == 0 {
            site = random.skewed(100_000);
        }
        let of_site = &mut Random(site as u64);
        let mut any_word = || &words.0[of_site.below(words.0.len())];
        let (names, section) = (
            [any_word(), any_word()],
            words.0[(site + random.skewed(8)) % 300].as_str(),
        );
        let host = format!(
            "{}{}.{}",
            names[0],
            names[1],
            DOMAINS[of_site.skewed(DOMAINS.len())]
        );
        let title: Vec<_> = (0..2 + random.below(4))
            .map(|_| words.draw(random))
            .collect();
        let page = match of_site.below(4) {
            0 => format!(
                "{}/{:02}/{}/",
                2026 - random.skewed(12),
                1 + random.below(12),
                title.join("-")
            ),
            1 => format!("index.php?id={}&lang=en", random.below(100_000)),
            2 => format!("{}.html", title.join("_")),
            _ => format!("{}/{:08x}", title[0], random.word() as u32),
        };
        let www = ["www.", ""][of_site.below(2)];
        format!("https://{www}{host}/{section}/{page}\n").into_bytes()
    };
    (0..count).map(line).collect()
}

/// Something like ARM64 code: two moves, the page of an address and a call of one of 64 functions, over and over.
pub fn arm64_code(len: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut code) = (Random(seed), Vec::new());
    while code.len() < len {
        let pages = 0x200 + random.below(4) as u32 - (code.len() as u32 + 8) / 4096;
        let words =
            (4000 * random.skewed(64) as u32).wrapping_sub(code.len() as u32 + 12) as i32 >> 2;
        let instructions = [
            0xAA13_03E0 + (random.below(4) as u32 * 0x1_0000),
            0x5280_0001 + (random.skewed(16) as u32 * 0x20),
            0x9000_0002 | (pages & 3) << 29 | (pages >> 2 & 0x7_FFFF) << 5,
            0x9400_0000 | words as u32 & 0x3FF_FFFF,
        ];
        code.extend(instructions.into_iter().flat_map(u32::to_le_bytes));
    }
    code.truncate(len);
    code
}
