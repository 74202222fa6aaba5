//! What the fuzz targets check. The ordinary tests run the same checks on damaged samples.

use std::io::{Cursor, Read, Write};

use lzpdt::dict::CompactFkMap;
use lzpdt::{
    DecodeError, DecoderOptions, Interner, PhraseTable, SeekDecoder, ZEncoder, ZOptions,
    decompress_with,
};
use lzpdt_codecs::frame::{FrameReader, FrameWriter};
use lzpdt_codecs::{BlockDecoder, Room};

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
        let room = Room::for_block(&block.header);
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

/// A dictionary file with `stream` in chunks whose checksums are right.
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

/// Whatever loads is a working dictionary.
pub fn dictionary(stream: &[u8]) {
    let _ = Interner::load(stream);
    let file = in_chunks(stream);
    if let Ok(mut map) = CompactFkMap::<u32>::load(&file[..]) {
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
    if let Ok(interner) = Interner::load(&file[..]) {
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
