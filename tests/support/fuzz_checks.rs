//! What the fuzz targets check. The ordinary tests run the same checks on damaged samples.

use std::io::{Cursor, Read, Write};

use lzpdt::dict::{CompactFkMap, InternerView, MapView, Storable};
use lzpdt::{
    DecodeError, DecoderOptions, Interner, PhraseTable, SeekDecoder, ZEncoder, ZOptions,
    decompress_with,
};
use lzpdt_codecs::frame::{FrameReader, FrameWriter};
use lzpdt_codecs::{BlockDecoder, BufferLens};

const LIMIT: u64 = 8 << 20;

fn limits() -> DecoderOptions {
    DecoderOptions::new().memory_limit(LIMIT).max_output(LIMIT)
}

/// The blocks of `data` that decode at all, in a frame whose checksums are right, and their text.
fn mended(mut data: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let (mut reader, mut writer, mut decoder) = (
        FrameReader::default(),
        FrameWriter::default(),
        BlockDecoder::default(),
    );
    let (mut frame, mut text, mut index) = (Vec::new(), Vec::new(), 0);
    while let Ok(Some(mut block)) = reader.next_block(&mut data) {
        let fits = lzpdt_codecs::decoding_memory(&block) + text.len() as u64 <= LIMIT;
        let Some(payload) = data.split_off(..block.header.payload_len).filter(|_| fits) else {
            break;
        };
        let room = BufferLens::for_block(&block.header);
        let mut out = vec![0; room.text];
        block.index = index;
        match decoder.decode(&block, payload, &mut vec![0; room.starts], &mut out) {
            Ok(()) => {}
            Err(DecodeError::Checksum { actual, .. }) => block.header.checksum = actual,
            Err(_) => continue,
        }
        frame.extend(writer.block(&block.header));
        frame.extend(payload);
        text.extend(&out[..block.header.len]);
        index += 1;
    }
    frame.extend(writer.end());
    (frame, text)
}

/// No input panics, and a fresh decoder, a used one and a seeking one all agree.
pub fn frames(data: &[u8]) {
    if let Ok(text) = decompress_with(data, limits()) {
        assert_eq!(lzpdt::inspect(data).unwrap().decoded_len, text.len() as u64);
    }
    let (frame, text) = mended(data);
    assert!(decompress_with(&frame, limits()).unwrap() == text);
    let mut sought = Vec::new();
    SeekDecoder::new(Cursor::new(&frame))
        .unwrap()
        .read_to_end(&mut sought)
        .unwrap();
    assert!(sought == text);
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
    for checked in [
        CHUNK_START..header_end,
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

/// No query panics, keys come in order, and a file that also loads answers as the map does.
fn view_works<V: Storable + PartialEq + std::fmt::Debug>(file: &[u8]) {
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

/// `data` is a dictionary file of version 2, as `unsealed` makes it.
pub fn view(data: &[u8]) {
    let file = sealed(data);
    view_works::<()>(&file);
    view_works::<u32>(&file);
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
