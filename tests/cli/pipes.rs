//! Pipes that stall, or that do not block.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::time::Duration;

use lzpdt::EncoderOptions;

use crate::corpora;
use crate::sandbox::Sandbox;

#[test]
fn finished_blocks_come_out_while_the_input_stalls() {
    let text = corpora::prose(400_000, 1);
    let frame = lzpdt::compress_with(&text, EncoderOptions::new().block_size(100_000));
    // After the frame, and within its last block.
    for (sent, expected) in [(frame.len(), 400_000), (frame.len() - 100, 300_000)] {
        let (sandbox, (mut output, their_output)) =
            (Sandbox::with(&[]), UnixStream::pair().unwrap());
        let mut command = sandbox.lzpdt("-dc -T4");
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(OwnedFd::from(their_output))
            .spawn()
            .unwrap();
        let (mut input, mut decoded) = (child.stdin.take().unwrap(), vec![0; text.len()]);
        output
            .set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| input.write_all(&frame[..sent]).unwrap());
            output.read_exact(&mut decoded[..expected]).unwrap();
        });
        input.write_all(&frame[sent..]).unwrap();
        drop(input);
        output.read_exact(&mut decoded[expected..]).unwrap();
        assert!(child.wait().unwrap().success() && decoded == text);
    }
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let text = corpora::prose(2_000_000, 1);
    let sandbox = Sandbox::with(&[("text", &text)]);
    let frame = lzpdt::compress(&text);
    let distinct = sandbox.ok("lzpdt dict uniq text").into_bytes();
    for (args, sent, expected) in [
        ("-c", &text, &frame),
        ("-d", &frame, &text),
        ("dict uniq", &text, &distinct),
    ] {
        let [(mut input, their_input), (mut output, their_output)] =
            [(); 2].map(|()| UnixStream::pair().unwrap());
        let [stdin, stdout] = [their_input, their_output].map(|end| {
            end.set_nonblocking(true).unwrap();
            OwnedFd::from(end)
        });
        let mut child = sandbox
            .lzpdt(args)
            .stdin(stdin)
            .stdout(stdout)
            .spawn()
            .unwrap();
        let mut received = Vec::new();
        // The pauses only make it likely that the command finds its pipes empty and full.
        let pause = |millis| std::thread::sleep(Duration::from_millis(millis));
        std::thread::scope(|scope| {
            scope.spawn(move || {
                pause(100);
                input.write_all(sent).unwrap();
            });
            pause(500);
            output.read_to_end(&mut received).unwrap();
        });
        assert!(
            child.wait().unwrap().success() && received == *expected,
            "{args}"
        );
    }
}
