//! Readers and writers that are slow, interrupted or full.

use std::io::{self, ErrorKind, Read, Write};

use lzpdt::{
    Decoder, DecoderOptions, Encoder, EncoderOptions, Map, ZEncoder, compress_with, decompress,
};

use crate::corpora;
use crate::unix_compress::z;

/// Moves a byte at a time, and is interrupted before each.
struct Trickle<T> {
    inner: T,
    is_ready: bool,
}

impl<T> Trickle<T> {
    fn new(inner: T) -> Self {
        Self {
            inner,
            is_ready: true,
        }
    }

    fn step(&mut self, len: usize) -> io::Result<usize> {
        self.is_ready = !self.is_ready;
        self.is_ready
            .then_some(len.min(1))
            .ok_or(ErrorKind::Interrupted.into())
    }
}

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.step(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<W: Write> Write for Trickle<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.step(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_slowly(encoder: &mut impl Write, text: &[u8]) {
    for &byte in text {
        assert_eq!(encoder.write(&[]).unwrap(), 0);
        assert_eq!(encoder.write(&[byte]).unwrap(), 1);
    }
}

fn read_slowly(data: &[u8], threads: usize) -> Vec<u8> {
    let mut decoder =
        Decoder::with_options(Trickle::new(data), DecoderOptions::new().threads(threads));
    let (mut text, mut byte) = (Vec::new(), [0]);
    while decoder.read(&mut []).unwrap() == 0 && decoder.read(&mut byte).unwrap() == 1 {
        text.push(byte[0]);
    }
    text
}

#[test]
fn frames_pass_a_byte_at_a_time() {
    let text = corpora::prose(5000, 1);
    for threads in [1, 2] {
        let options = EncoderOptions::new().block_size(1500).threads(threads);
        let mut encoder = Encoder::with_options(Trickle::new(Vec::new()), options);
        write_slowly(&mut encoder, &text);
        let frame = encoder.finish().unwrap().inner;
        assert_eq!(frame, compress_with(&text, options));
        assert_eq!(read_slowly(&frame.repeat(2), threads), text.repeat(2));
    }
}

#[test]
fn z_files_pass_a_byte_at_a_time() {
    let text = corpora::prose(5000, 1);
    let mut encoder = ZEncoder::new(Trickle::new(Vec::new()));
    write_slowly(&mut encoder, &text);
    let file = encoder.finish().unwrap().inner;
    assert_eq!(file, z(&text, 16));
    assert_eq!(read_slowly(&file, 1), text);
}

#[test]
fn dictionaries_pass_a_byte_at_a_time() {
    let map: Map<u32> = corpora::uris(500, 1).into_iter().zip(0..).collect();
    let mut file = Trickle::new(Vec::new());
    map.save(&mut file).unwrap();
    assert_eq!(
        Map::<u32>::load(Trickle::new(&file.inner[..])).unwrap(),
        map
    );
}

#[test]
fn a_writer_that_fills_at_any_point_is_reported() {
    let (text, options) = (
        corpora::prose(600, 1),
        EncoderOptions::new().block_size(250),
    );
    for room in 0..compress_with(&text, options).len() {
        let mut disk = vec![0; room];
        let mut encoder = Encoder::with_options(&mut disk[..], options);
        let written = encoder.write_all(&text);
        assert!(
            encoder.finish().is_err(),
            "{written:?} with room for {room}"
        );
    }
    for room in 0..z(&text, 16).len() {
        let mut disk = vec![0; room];
        let mut encoder = ZEncoder::new(&mut disk[..]);
        assert!(
            encoder
                .write_all(&text)
                .and_then(|()| encoder.finish())
                .is_err()
        );
    }
}

#[test]
fn an_abandoned_frame_reads_as_cut_short() {
    let mut frame = Vec::new();
    let mut encoder = Encoder::with_options(&mut frame, EncoderOptions::new().block_size(4));
    encoder.write_all(b"never finished").unwrap();
    drop(encoder);
    assert!(matches!(
        decompress(&frame),
        Err(lzpdt::DecodeError::Truncated { .. })
    ));
}

#[test]
fn streams_and_maps_can_cross_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<Encoder<Vec<u8>>>();
    is_shareable::<Decoder<&[u8]>>();
    is_shareable::<ZEncoder<Vec<u8>>>();
    is_shareable::<Map<String>>();
    is_shareable::<lzpdt::Interner>();
    let set = lzpdt::Set::from(["shared"]);
    assert_eq!(
        std::thread::scope(|scope| scope
            .spawn(|| set.with_prefix("sh").count())
            .join()
            .unwrap()),
        1
    );
}
