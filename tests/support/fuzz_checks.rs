//! What the fuzz targets check. The ordinary tests run the same checks on damaged samples.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;

use lzpdt::dict::{CompactFkMap, InternerView, MapView, Storable};
use lzpdt::{DecodeError, Decoder, DecoderOptions, Encoder, EncoderOptions, Interner, Level};
use lzpdt::{PhraseTable, Reference, SeekDecoder, ZEncoder, ZOptions, decompress_with};
use lzpdt_codecs::frame::{Block, FrameHeader, FrameReader, FrameWriter, Parse};
use lzpdt_codecs::linked::{Preset, Statistics};
use lzpdt_codecs::{BlockDecoder, BufferLens, History};

const LIMIT: u64 = 8 << 20;

fn limits() -> DecoderOptions {
    DecoderOptions::new().memory_limit(LIMIT).max_output(LIMIT)
}

/// The dictionary that frames with a reference are read with. `tests/golden/v1` has such frames.
pub fn golden_dictionary() -> &'static Reference {
    static DICTIONARY: LazyLock<Reference> = LazyLock::new(|| {
        Reference::from_dictionary(include_bytes!("../golden/v1/records.trained")).unwrap()
    });
    &DICTIONARY
}

/// A plain decoder, which keeps the whole text and takes any checksum.
struct Oracle<'a> {
    frame: FrameHeader,
    content: &'a [u8],
    preset: Option<Preset>,
    decoder: BlockDecoder,
    text: Vec<u8>,
    kept_len: usize,
    statistics: Option<Box<Statistics>>,
}

impl<'a> Oracle<'a> {
    fn new(frame: FrameHeader, reference: &'a Reference) -> Self {
        /// The magic bytes, the version and the checksum.
        const HEADER_LEN: usize = 9;
        let mut content = frame.reference.map_or(&[][..], |_| reference.as_bytes());
        let is_trained = frame.reference.is_some() && reference.is_trained();
        let preset = is_trained.then(|| {
            content = &content[HEADER_LEN..];
            Preset::read(&mut content).unwrap()
        });
        Self {
            frame,
            content,
            preset,
            decoder: BlockDecoder::default(),
            text: Vec::new(),
            kept_len: 0,
            statistics: None,
        }
    }

    /// Appends what `block` decodes to, and returns that. Nothing changes if it is no valid block here.
    fn add(&mut self, block: Block, payload: &[u8]) -> Option<&[u8]> {
        let block = Block {
            frame: self.frame,
            kept_len: self.kept_len,
            ..block
        };
        let room = BufferLens::for_block(&block.header);
        let (mut out, mut repeats) = (vec![0; room.text], Vec::new());
        let is_valid = |result| matches!(result, Ok(()) | Err(DecodeError::Checksum { .. }));
        let decoded = (self.decoder).decode(
            &block,
            payload,
            (&mut vec![0; room.starts], &mut repeats),
            &mut out,
        );
        let history = History::new(
            self.content,
            [&[], &self.text[self.text.len() - self.kept_len..]],
        );
        let mut statistics = self.statistics.clone();
        let is_valid = is_valid(decoded)
            && match block.header.parse() {
                Some(Parse::Linked) => is_valid(block.link(&repeats, &history, &mut out)),
                Some(Parse::Direct) => {
                    let preset = self.preset.as_ref().unwrap_or(Preset::untrained());
                    let model = statistics.get_or_insert_with(|| Statistics::new(preset));
                    is_valid(block.decode_direct(payload, &history, &mut **model, &mut out))
                }
                _ => true,
            };
        is_valid.then(|| {
            self.text.extend(&out[..block.header.len]);
            self.kept_len = block.next_kept_len();
            self.statistics = statistics.filter(|_| block.header.is_open);
            &self.text[self.text.len() - block.header.len..]
        })
    }
}

/// The blocks of `data` that decode at all, in a frame whose checksums are right, and their text.
fn mended(mut data: &[u8], reference: &Reference) -> (Vec<u8>, Vec<u8>) {
    let mut reader = FrameReader::default();
    let mut next = reader.next_block(&mut data).ok().flatten();
    let first = next.map(|block| block.frame).unwrap_or_default();
    let header = FrameHeader {
        reference: first.reference.map(|_| reference.checksum()),
        has_sole_block: false,
        ..first
    };
    let (mut writer, mut oracle) = (FrameWriter::new(header), Oracle::new(header, reference));
    let (mut frame, mut index) = (Vec::new(), 0);
    while let Some(mut block) = next {
        // A window may take twice the bytes that it holds.
        let needed = lzpdt_codecs::decoding_memory(&block)
            + 2 * (oracle.text.len() + block.header.len) as u64;
        let Some(payload) = data
            .split_off(..block.header.payload_len)
            .filter(|_| needed <= LIMIT)
        else {
            break;
        };
        if let Some(text) = oracle.add(block, payload) {
            block.header.checksum = lzpdt_codecs::frame::checksum(index, text);
            writer.block(&block.header, &mut frame);
            frame.extend(payload);
            index += 1;
        }
        next = reader.next_block(&mut data).ok().flatten();
    }
    writer.end(&mut frame);
    (frame, oracle.text)
}

/// As `frames_with`, with the golden dictionary.
pub fn frames(data: &[u8]) {
    frames_with(data, golden_dictionary());
}

/// No input panics, and a plain decoder, the one for whole buffers, a stream, a seeking one and a salvage all agree.
pub fn frames_with(data: &[u8], reference: &Reference) {
    let salvaged = |data: &[u8]| {
        let mut text = Vec::new();
        lzpdt::salvage(data, limits(), Some(reference), &mut text).map(|losses| (text, losses))
    };
    let (whole, mut streamed) = (reference.decompress_with(data, limits()), Vec::new());
    let read = Decoder::with_reference(data, limits(), reference).read_to_end(&mut streamed);
    assert!(whole.ok() == read.is_ok().then(|| streamed.clone()));
    if read.is_ok() {
        assert_eq!(
            lzpdt::inspect(data).unwrap().decoded_len,
            streamed.len() as u64
        );
    }
    if let Ok((text, losses)) = salvaged(data) {
        assert!(text.starts_with(&streamed) && (read.is_err() || losses.is_empty()));
    }

    let (frame, text) = mended(data, reference);
    assert!(reference.decompress_with(&frame, limits()).unwrap() == text);
    assert!(salvaged(&frame).unwrap() == (text.clone(), Vec::new()));
    let mut seeking =
        SeekDecoder::with_reference(Cursor::new(&frame), limits(), reference).unwrap();
    for start in [text.len() / 2, 0] {
        let mut sought = Vec::new();
        seeking.seek(SeekFrom::Start(start as u64)).unwrap();
        seeking.read_to_end(&mut sought).unwrap();
        assert!(sought == text[start..]);
    }
}

/// `body` is a trained dictionary after its header. Its lines are also samples to train on, and records that must come back.
pub fn histories(body: &[u8]) {
    let checksum = (twox_hash::XxHash3_64::oneshot(body) as u32).to_le_bytes();
    let file = [b"\x8CREF\x01", &checksum[..], body].concat();
    let lines = || body.split_inclusive(|&byte| byte == b'\n');
    let Some(&[level, window, block_size]) = body.last_chunk() else {
        return;
    };
    let reference = Reference::from_dictionary(file).unwrap_or_else(|_| match level {
        0 => Reference::train(lines(), 256 + 8 * usize::from(window)).unwrap(),
        _ => Reference::new(body[..body.len() / 2].to_vec()).unwrap(),
    });
    let options = EncoderOptions::new()
        .level(Level::new(1 + u32::from(level % 7)).unwrap())
        .window(u64::from(window).pow(2) / 8)
        .block_size(100 + usize::from(block_size).pow(2));
    let mut encoder =
        Encoder::with_reference(Vec::new(), options, (level % 2 == 0).then_some(&reference));
    for line in lines() {
        encoder
            .write_all(line)
            .and_then(|()| encoder.flush())
            .unwrap();
    }
    for frame in [
        encoder.finish().unwrap(),
        reference.compress_with(body, options),
    ] {
        assert!(reference.decompress(&frame).unwrap() == body);
    }
}

/// `body` is a .Z file after its magic bytes. It is also taken as a text, which must come back.
pub fn z(body: &[u8]) {
    let file = [b"\x1F\x9D", body].concat();
    if let Ok(text) = decompress_with(&file, limits()) {
        assert_eq!(
            lzpdt::inspect(&file[..]).unwrap().decoded_len,
            text.len() as u64
        );
    }
    let mut encoder = ZEncoder::with_options(Vec::new(), ZOptions::new().bits(10));
    encoder.write_all(body).unwrap();
    assert!(decompress_with(&encoder.finish().unwrap(), limits()).unwrap() == body);
}

/// A dictionary file of version 1 with `stream` in chunks whose checksums are right.
pub fn in_chunks(stream: &[u8]) -> Vec<u8> {
    let (mut file, mut checksum) = (b"\x8CDIC\x01".to_vec(), crc32fast::Hasher::new());
    let whole = stream.chunks_exact(1 << 16);
    for chunk in whole.clone().chain([whole.remainder()]) {
        let checked = [&(chunk.len() as u32).to_le_bytes(), chunk].concat();
        checksum.update(&checked);
        file.extend(checked);
        file.extend(checksum.clone().finalize().to_le_bytes());
    }
    file
}

/// `stream` is what the chunks of a file of version 1 hold.
pub fn dictionary(stream: &[u8]) {
    let _ = Interner::load(stream);
    what_loads_works(&in_chunks(stream));
}

fn what_loads_works(file: &[u8]) {
    if let Ok(mut map) = CompactFkMap::<u32>::load(file) {
        let pairs: Vec<_> = map
            .iter_sorted()
            .map(|(key, &value)| (key, value))
            .collect();
        assert!(pairs.is_sorted_by(|a, b| a.0 < b.0));
        assert!(
            pairs
                .into_iter()
                .all(|(key, value)| map.remove(key) == Some(value))
                && map.is_empty()
        );
    }
    if let Ok(interner) = Interner::load(file) {
        for (key, &id) in interner.as_map() {
            assert_eq!(
                (interner.get(&key), interner.key(id)),
                (Some(id), Some(key))
            );
        }
        let mut again = Vec::new();
        interner.save(&mut again).unwrap();
        assert!(Interner::load(&again[..]).unwrap() == interner);
    }
}

const PAGE_LEN: usize = 4096;
const TRAILER_LEN: usize = 48;
/// Where the length of the header's chunk is.
const CHUNK_START: usize = 5;

fn checksum(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

/// A dictionary file of version 2 without the checksums of its pages, and with its trailer first.
/// Bytes can then come and go at its end.
pub fn unsealed(file: &[u8]) -> Vec<u8> {
    let trailer = &file[file.len() - TRAILER_LEN..];
    let body_len = u64::from_le_bytes(trailer[16..24].try_into().unwrap());
    [&trailer[..40], &file[..body_len as usize]].concat()
}

/// The inverse of `unsealed`. All checksums come out right, whatever the bytes are.
pub fn sealed(data: &[u8]) -> Vec<u8> {
    let (mut fields, mut file) = match data.split_first_chunk::<40>() {
        Some((fields, body)) => (*fields, body.to_vec()),
        None => ([0; 40], data.to_vec()),
    };
    let header_len = file.get(CHUNK_START).map_or(0, |&len| usize::from(len));
    let header_end = CHUNK_START + 4 + header_len;
    let table_end = u64::from_le_bytes(*fields.first_chunk().unwrap()) as usize;
    let has_checked_version = file.get(CHUNK_START - 1) >= Some(&3);
    for checked in [
        CHUNK_START - usize::from(has_checked_version)..header_end,
        header_end + 4..table_end.saturating_sub(4),
    ] {
        if !checked.is_empty() && checked.end + 4 <= file.len() {
            let sum = checksum(&file[checked.clone()]);
            file[checked.end..][..4].copy_from_slice(&sum);
        }
    }
    fields[16..24].copy_from_slice(&(file.len() as u64).to_le_bytes());
    let sums: Vec<_> = file.chunks(PAGE_LEN).flat_map(checksum).collect();
    [&file[..], &sums, &fields, &checksum(&fields), b"DIC\x8C"].concat()
}

/// Matches the keys that have fewer than so many bytes.
struct Shorter(usize);

impl lzpdt::dict::Automaton for Shorter {
    type State = usize;

    fn start(&self) -> usize {
        0
    }

    fn step(&self, len: &usize, _: u8) -> Option<usize> {
        Some(len + 1).filter(|&len| len < self.0)
    }

    fn is_match(&self, _: &usize) -> bool {
        true
    }
}

/// No query panics, keys come in order, and a file that also loads answers as the map does.
fn view_works<V: Storable + Ord + std::fmt::Debug>(file: &[u8]) {
    let Ok(view) = MapView::<V, _>::new(file) else {
        return;
    };
    let pairs: Vec<_> = view.iter().map_while(Result::ok).collect();
    assert!(pairs.is_sorted_by(|a, b| a.0 < b.0));
    assert!((view.iter().rev().map_while(Result::ok)).is_sorted_by(|a, b| a.0 > b.0));
    let map = CompactFkMap::<V>::load(file).ok();
    if let Some(map) = &map {
        assert!(
            map.iter_sorted()
                .eq(pairs.iter().map(|(key, value)| (key.clone(), value)))
        );
    }
    let found: Vec<_> = view.search(Shorter(40)).map_while(Result::ok).collect();
    assert!(
        map.is_none()
            || found
                .iter()
                .eq(pairs.iter().filter(|pair| pair.0.len() < 40))
    );
    // Loading does not check the summaries, so these may give any answer.
    for (rank, (key, _)) in pairs.iter().enumerate().step_by(1 + pairs.len() / 4) {
        let prefix = &key[..key.len().min(rank % 3)];
        let _ = (
            view.rank(key),
            view.select(rank),
            view.count_with_prefix(prefix),
        );
        assert!(
            !view
                .top_with_prefix(prefix, 3)
                .is_ok_and(|top| top.len() > 3)
        );
    }
    let keys = pairs
        .iter()
        .step_by(1 + pairs.len() / 16)
        .map(|pair| &pair.0[..]);
    let near = |key: &[u8]| {
        [
            key.to_vec(),
            key[..key.len() / 2].to_vec(),
            [key, b"a"].concat(),
        ]
    };
    for query in keys.chain([&b"a"[..]]).flat_map(near) {
        let (value, shorter) = (view.get(&query), view.prefixes_of(&query));
        let (next, previous) = (
            view.range(&query..).next(),
            view.range(..&query).next_back(),
        );
        let Some(map) = &map else { continue };
        let key_of = |pair: Option<Result<(Vec<u8>, V), _>>| pair.map(|pair| pair.unwrap().0);
        assert_eq!(value.unwrap().as_ref(), map.get(&query));
        assert_eq!(shorter.unwrap().len(), map.prefixes_of(&query).count());
        assert_eq!(key_of(next), map.range(&query..).next().map(|pair| pair.0));
        assert_eq!(
            key_of(previous),
            map.range(..&query).next_back().map(|pair| pair.0)
        );
    }
}

/// `data` is a dictionary file of version 2 or 3, as `unsealed` makes it.
pub fn view(data: &[u8]) {
    let file = sealed(data);
    view_works::<()>(&file);
    view_works::<u32>(&file);
    view_works::<i64>(&file);
    view_works::<[u64; 2]>(&file);
    view_works::<(String, Vec<Option<u16>>)>(&file);
    what_loads_works(&file);
    if let Ok(view) = InternerView::new(&file) {
        for id in (0..20).map(|step| step * step).chain([u32::MAX]) {
            let _ = view.key(id);
        }
    }
}

/// `body` is a phrase table between its version and its checksum. It is also taken as codes, and as
/// strings to train on and to encode.
pub fn phrases(body: &[u8]) {
    let mut file = [b"\x8CPHR\x01", body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    let strings = body.split(|&byte| byte == b'\n');
    let table =
        PhraseTable::load(&file[..]).unwrap_or_else(|_| PhraseTable::train(strings.clone()));
    if let Ok(string) = table.decode(body) {
        assert_eq!(table.decode(table.encode(&string)).unwrap(), string);
    }
    let mut expected = strings.clone();
    table.encode_many(strings, |codes| {
        assert_eq!(Some(&table.decode(codes).unwrap()[..]), expected.next());
    });
}
