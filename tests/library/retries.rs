//! Readers and writers that are not ready, that pause, or that fail.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::mpsc;
use std::time::Duration;

use lzpdt::factor::Algorithm;
use lzpdt::{Decoder, DecoderOptions, Encoder, EncoderOptions, SeekDecoder, ZEncoder};
use lzpdt::{compress, compress_with};

use crate::corpora::{self, Random};
use crate::stream::at_level;
use crate::unix_compress::z;

/// Often not ready, and otherwise moves only a few bytes.
struct Moody<T>(T, Random);

impl<T> Moody<T> {
    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        match self.1.below(5) {
            0 => Err(ErrorKind::WouldBlock.into()),
            1 => Err(ErrorKind::TimedOut.into()),
            _ => Ok(len.min(1 + self.1.skewed(3000))),
        }
    }
}

impl<R: Read> Read for Moody<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.0.read(&mut buffer[..len])
    }
}

impl<W: Write> Write for Moody<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.0.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if [ErrorKind::WouldBlock, ErrorKind::TimedOut].contains(&error.kind()) => {}
            result => return result.unwrap(),
        }
    }
}

fn write_with_retries(encoder: &mut impl Write, mut text: &[u8]) {
    while !text.is_empty() {
        text = &text[retry(|| encoder.write(&text[..text.len().min(7000)]))..];
    }
}

#[test]
fn an_encoder_goes_on_where_it_stopped() {
    let text = [corpora::prose(150_000, 1), corpora::random_bytes(30_000, 1)].concat();
    for (seed, threads) in (0..12).zip([1, 2, 3].into_iter().cycle()) {
        let options = EncoderOptions::new().block_size(10_000).threads(threads);
        let mut encoder = Encoder::with_options(Moody(Vec::new(), Random(seed)), options);
        write_with_retries(&mut encoder, &text[..50_000]);
        retry(|| encoder.flush());
        write_with_retries(&mut encoder, &text[50_000..]);
        retry(|| encoder.try_finish());
        retry(|| encoder.try_finish());
        assert!(encoder.get_ref().0 == compress_with(&text, options));
        assert!(encoder.write(b"late").is_err());

        let mut encoder = ZEncoder::new(Moody(Vec::new(), Random(seed)));
        write_with_retries(&mut encoder, &text);
        retry(|| encoder.try_finish());
        assert!(encoder.get_ref().0 == z(&text, 16));
        assert!(encoder.write(b"late").is_err());
    }
}

#[test]
fn a_decoder_goes_on_where_it_stopped() {
    let text = corpora::prose(150_000, 1);
    let frame = |text| compress_with(text, EncoderOptions::new().block_size(9_000));
    let frames = [
        frame(&text[..70_000]),
        vec![0; 9],
        frame(&[]),
        frame(&text[70_000..]),
    ]
    .concat();
    for (seed, threads) in (0..24).zip([1, 2, 3].into_iter().cycle()) {
        for data in [&frames, &z(&text, 12)] {
            let start = seed as usize % 2 * 100_000;
            let options = DecoderOptions::new()
                .threads(threads)
                .range(start as u64, u64::MAX);
            let mut decoder = Decoder::with_options(Moody(&data[..], Random(seed)), options);
            let mut decoded = Vec::new();
            retry(|| decoder.read_to_end(&mut decoded));
            assert!(decoded == text[start..]);
        }
    }
}

/// Gives what has been sent, and fails the test where a pipe would block for ever.
struct Conversation(mpsc::Receiver<Vec<u8>>, Cursor<Vec<u8>>);

impl Read for Conversation {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.position() == self.1.get_ref().len() as u64 {
            self.1 = Cursor::new(self.0.try_recv().expect("the decoder waits for no more"));
        }
        self.1.read(buffer)
    }
}

#[test]
fn threads_hold_back_nothing_that_was_flushed() {
    let (sender, receiver) = mpsc::channel();
    let input = Conversation(receiver, Cursor::default());
    let mut decoder = Decoder::with_options(input, DecoderOptions::new().threads(4));
    let mut encoder = Encoder::with_options(Vec::new(), EncoderOptions::new().block_size(50_000));
    for (seed, len) in [(1, 10), (2, 100_000), (3, 170_000), (4, 5)] {
        let (text, mut decoded) = (corpora::prose(len, seed), vec![0; len]);
        encoder.write_all(&text).unwrap();
        if seed == 4 {
            encoder.try_finish()
        } else {
            encoder.flush()
        }
        .unwrap();
        sender.send(std::mem::take(encoder.get_mut())).unwrap();
        decoder.read_exact(&mut decoded).unwrap();
        assert!(decoded == text);
    }
}

#[test]
fn any_other_error_lasts_and_is_told_once() {
    let text = corpora::random_bytes(200_000, 1);
    let (mut disk, mut z_disk) = ([0; 100], [0; 100]);
    let options = EncoderOptions::new().block_size(1000);
    let encoders: [&mut dyn Write; 2] = [
        &mut Encoder::with_options(&mut disk[..], options),
        &mut ZEncoder::new(&mut z_disk[..]),
    ];
    for encoder in encoders {
        let first = encoder.write_all(&text).unwrap_err();
        for later in [
            encoder.write(b"x").map(drop),
            encoder.flush(),
            encoder.flush(),
        ] {
            let later = later.unwrap_err();
            assert_eq!(
                later.to_string(),
                format!("the stream failed earlier: {first}")
            );
            assert_eq!(later.kind(), first.kind());
        }
    }
}

/// Gives a byte at a time, after failing a number of reads.
#[derive(Debug)]
struct Stumbling(Cursor<Vec<u8>>, usize);

impl Read for Stumbling {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(failures) = self.1.checked_sub(1) {
            self.1 = failures;
            return Err(io::Error::other("a bad sector"));
        }
        (&mut self.0).take(1).read(buffer)
    }
}

impl Seek for Stumbling {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

#[test]
fn a_seeking_decoder_believes_its_first_read() {
    let open = |data, failures| SeekDecoder::new(Stumbling(Cursor::new(data), failures));
    assert_eq!(
        open(compress(b"text"), 1).unwrap_err().to_string(),
        "a bad sector"
    );
    assert_eq!(
        open(z(b"text", 16), 0).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert_eq!(open(compress(b"text"), 0).unwrap().decoded_len(), 4);
}

#[test]
fn dropping_an_encoder_stops_its_threads() {
    const BLOCK: usize = 8 << 20;
    let options = at_level(9).block_size(BLOCK).threads(2);
    let mut encoder = Encoder::with_options(io::sink(), options);
    encoder
        .write_all(&corpora::prose(2 * BLOCK + 1, 1))
        .unwrap();
    let progress = encoder.progress();
    while progress.bytes() == 0 {
        std::thread::yield_now();
    }
    drop(encoder);
    // Each thread may finish the stretch of 16 KiB that it is in, however long it is given.
    let at_drop = progress.bytes();
    std::thread::sleep(Duration::from_millis(500));
    assert!(progress.bytes() <= at_drop + 2 * 17_000);
}

#[test]
fn an_encoder_that_stops_compressing_stores_the_rest() {
    const BLOCK: usize = 20_000;
    let text = corpora::prose(3 * BLOCK, 1);
    for (&algorithm, level) in
        (Algorithm::ALL.iter()).flat_map(|algorithm| [1, 7, 9].map(|level| (algorithm, level)))
    {
        let options = at_level(level).algorithm(algorithm).block_size(BLOCK);
        let mut encoder = Encoder::with_options(Vec::new(), options);
        encoder.write_all(&text[..BLOCK]).unwrap();
        encoder.flush().unwrap();
        encoder.progress().stop_compressing();
        encoder.write_all(&text[BLOCK..]).unwrap();
        let frame = encoder.finish().unwrap();
        assert!((2 * BLOCK..3 * BLOCK).contains(&frame.len()));
        assert!(
            frame
                .windows(BLOCK)
                .any(|stored| stored == &text[2 * BLOCK..])
        );
        assert_eq!(lzpdt::decompress(&frame).unwrap(), text);
    }
}

#[test]
fn a_decoder_follows_a_file_that_grows_a_byte_at_a_time() {
    use std::collections::VecDeque;
    use std::io::Read;

    let text = crate::corpora::prose(900, 1);
    let frame = lzpdt::compress_with(&text, crate::stream::at_level(5).block_size(400));
    for threads in [1, 2] {
        let options = lzpdt::DecoderOptions::new().threads(threads);
        let (mut decoder, mut decoded) = (
            lzpdt::Decoder::with_options(VecDeque::new(), options),
            Vec::new(),
        );
        for (arrived, byte) in frame.repeat(2).into_iter().enumerate() {
            let is_whole = arrived == frame.len();
            assert_eq!(decoder.read_to_end(&mut decoded).is_ok(), is_whole);
            decoder.get_mut().push_back(byte);
            decoder.resume();
        }
        decoder.read_to_end(&mut decoded).unwrap();
        assert!(decoded == text.repeat(2));
    }
}
