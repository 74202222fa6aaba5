//! Salvaging damaged frames.

use std::io::ErrorKind;
use std::ops::Range;

use lzpdt::{DecodeError, DecoderOptions, Loss, Reference, compress, compress_with};
use lzpdt_codecs::frame::FrameReader;

use crate::corpora::{self, Random};
use crate::history::flushed;
use crate::stream::at_level;

fn salvage(data: &[u8], reference: Option<&Reference>) -> (Vec<u8>, Vec<Loss>) {
    let mut text = Vec::new();
    let losses = lzpdt::salvage(data, DecoderOptions::new(), reference, &mut text).unwrap();
    (text, losses)
}

/// Where each block is in `frames`, and where in their text.
pub fn extents(frames: &[u8]) -> Vec<(Range<usize>, Range<usize>)> {
    let (mut reader, mut input, mut extents, mut start) =
        (FrameReader::default(), frames, Vec::new(), 0);
    while let Some(block) = reader.next_block(&mut input).unwrap() {
        input = &input[block.header.payload_len..];
        extents.push((
            block.offset as usize..frames.len() - input.len(),
            start..start + block.header.len,
        ));
        start += block.header.len;
    }
    extents
}

/// Two frames of independent blocks, some of them stored.
fn sample() -> (Vec<u8>, Vec<u8>) {
    let first = [
        corpora::prose(4000, 1),
        corpora::random_bytes(2000, 1),
        corpora::prose(2500, 2),
    ]
    .concat();
    let second = corpora::prose(4000, 3);
    let frames = [(&first, 5), (&second, 8)]
        .map(|(text, level)| compress_with(text, at_level(level).block_size(1000)));
    ([first, second].concat(), frames.concat())
}

/// The text of the blocks that lie outside all the `damage`.
fn untouched(text: &[u8], frames: &[u8], damage: &[Range<usize>]) -> Vec<u8> {
    let is_hit = |block: &Range<usize>| {
        damage
            .iter()
            .any(|hit| hit.start < block.end && block.start < hit.end)
    };
    let blocks = extents(frames)
        .into_iter()
        .filter(|(block, _)| !is_hit(block));
    blocks.flat_map(|(_, part)| text[part].to_vec()).collect()
}

/// Checks that each loss of known length is named rightly.
fn check_losses(text: &[u8], salvaged: &[u8], losses: &[Loss]) {
    let (mut lost, mut written) = (0, 0);
    for loss in losses {
        assert!(
            salvaged[written..loss.written as usize]
                == text[written + lost..loss.written as usize + lost]
        );
        let Some(len) = loss.decoded_len else { return };
        (lost, written) = (lost + len as usize, loss.written as usize);
    }
    assert!(salvaged[written..] == text[written + lost..], "{losses:?}");
}

#[test]
fn one_wrong_byte_costs_at_most_its_block() {
    let (text, frames) = sample();
    assert_eq!(salvage(&frames, None), (text.clone(), Vec::new()));
    let (random, blocks) = (&mut Random(1), extents(&frames));
    let is_near_header = |at: &usize| {
        blocks
            .iter()
            .any(|(block, _)| at.abs_diff(block.start) < 12 || at.abs_diff(block.end) < 6)
    };
    for at in (0..frames.len()).filter(|at| is_near_header(at) || at % 37 == 0) {
        let mut damaged = frames.clone();
        damaged[at] ^= 1 + random.below(255) as u8;
        let (salvaged, losses) = salvage(&damaged, None);
        assert!(
            salvaged == text
                || salvaged == untouched(&text, &frames, std::slice::from_ref(&(at..at + 1))),
            "{at}: {losses:?}"
        );
        assert!(
            losses.len() <= 1 && losses.is_empty() == lzpdt::decompress(&damaged).is_ok(),
            "{at}: {losses:?}"
        );
        check_losses(&text, &salvaged, &losses);
    }
}

#[test]
fn stretches_that_are_overwritten_or_missing_cost_only_their_blocks() {
    let (text, frames) = sample();
    let random = &mut Random(2);
    for round in 0..300 {
        let start = random.below(frames.len() - 20);
        let hit = start..frames.len().min(start + 20 + random.skewed(3000));
        let filling = match round % 3 {
            0 => vec![0; hit.len()],
            1 => corpora::random_bytes(hit.len(), round),
            _ => Vec::new(),
        };
        let damaged = [&frames[..hit.start], &filling, &frames[hit.end..]].concat();
        let (salvaged, losses) = salvage(&damaged, None);
        // The bytes at either end of the stretch may be right by chance.
        let inner = hit.start + 2..hit.end - 2;
        let is_right = [hit.clone(), inner]
            .into_iter()
            .any(|hit| salvaged == untouched(&text, &frames, &[hit]));
        assert!(
            is_right && !losses.is_empty(),
            "{round} {hit:?}: {losses:?}"
        );
        check_losses(&text, &salvaged, &losses);
    }
}

#[test]
fn a_lost_header_between_full_blocks_has_a_known_length() {
    let (_, mut frames) = sample();
    let (block, _) = extents(&frames)[2].clone();
    frames[block.start] = 0x7F;
    let losses = salvage(&frames, None).1;
    let damaged = block.start as u64..block.end as u64;
    assert_eq!(
        (&losses[0].damaged, losses[0].written, losses[0].decoded_len),
        (&damaged, 2000, Some(1000))
    );
}

#[test]
fn a_file_that_is_cut_short_keeps_its_whole_blocks() {
    let (text, frames) = sample();
    for len in (7..frames.len()).step_by(41) {
        let (salvaged, losses) = salvage(&frames[..len], None);
        assert!(salvaged == untouched(&text, &frames, std::slice::from_ref(&(len..usize::MAX))));
        assert!(
            matches!(
                losses[..],
                [Loss {
                    cause: DecodeError::Truncated { .. },
                    ..
                }]
            ),
            "{len}: {losses:?}"
        );
    }
}

#[test]
fn blocks_far_beyond_the_expected_one_are_found() {
    let text = corpora::random_bytes(30_000, 1);
    let frame = compress_with(&text, at_level(5).block_size(50));
    let blocks = extents(&frame);
    for hit in [blocks[10].0.start..blocks[400].0.start, 1000..20_000] {
        let damaged = [&frame[..hit.start], &frame[hit.end..]].concat();
        let (salvaged, losses) = salvage(&damaged, None);
        assert!(
            salvaged == untouched(&text, &frame, &[hit]) && losses.len() == 1,
            "{losses:?}"
        );
    }
}

#[test]
fn a_flushed_log_goes_on_at_the_next_block_size() {
    let lines = corpora::web_log(900, 1);
    let (text, frame) = (
        lines.concat(),
        flushed(&lines, at_level(5).block_size(50_000), None),
    );
    let blocks = extents(&frame);
    for len in [1, 2000] {
        let (start, mut damaged) = (blocks[100].0.start + 9, frame.clone());
        damaged[start..start + len]
            .iter_mut()
            .for_each(|byte| *byte ^= 0x5A);
        let (salvaged, losses) = salvage(&damaged, None);
        assert!(
            salvaged.starts_with(&text[..blocks[100].1.start])
                && salvaged.ends_with(&text[50_000..])
        );
        check_losses(&text, &salvaged, &losses);
    }
}

#[test]
fn a_window_keeps_the_blocks_that_copy_from_sound_ones() {
    let parts = [1, 2, 3, 1, 2, 3].map(|seed| corpora::prose(10_000, seed));
    let frame = compress_with(
        &parts.concat(),
        at_level(5).block_size(10_000).window(1 << 20),
    );
    let second = extents(&frame)[1].0.clone();
    for at in [second.start, second.start + 500] {
        let mut damaged = frame.clone();
        damaged[at] ^= 0x6C;
        let (salvaged, losses) = salvage(&damaged, None);
        assert!(
            salvaged == [0, 2, 3, 5].map(|index| &parts[index][..]).concat(),
            "{losses:?}"
        );
        check_losses(&parts.concat(), &salvaged, &losses);
    }
}

#[test]
fn records_with_a_dictionary_are_lost_one_at_a_time() {
    let (records, dictionary) = (
        corpora::json_events(5, 7),
        crate::fuzz_checks::golden_dictionary(),
    );
    let frames: Vec<_> = records
        .iter()
        .map(|record| dictionary.compress(record))
        .collect();
    let mut damaged = frames.concat();
    damaged[frames[0].len() + 30] ^= 1;
    assert!(
        salvage(&damaged, Some(dictionary)).0 == [&records[..1], &records[2..]].concat().concat()
    );
    let (salvaged, losses) = salvage(&frames.concat(), None);
    assert!(salvaged.is_empty() && matches!(losses[0].cause, DecodeError::MissingReference { .. }));
}

#[test]
fn other_formats_and_the_output_limit_are_errors() {
    let error = |data: &[u8]| {
        lzpdt::salvage(data, DecoderOptions::new().max_output(3), None, Vec::new()).unwrap_err()
    };
    assert_eq!(error(b"\x1F\x9D\x90a").kind(), ErrorKind::Unsupported);
    assert!(error(b"\x1F\x8B\x08\0").to_string().contains("gzip"));
    assert!(
        error(&corpora::prose(5000, 1))
            .to_string()
            .contains("unknown magic")
    );
    assert_eq!(error(b"").kind(), ErrorKind::UnexpectedEof);
    assert!(error(&compress(b"four")).to_string().contains("limit of 3"));
}

#[test]
fn a_wrong_first_byte_is_not_taken_for_another_index() {
    let text = corpora::random_bytes(3000, 1);
    let frame = compress_with(&text, at_level(5).block_size(1000));
    for (block, _) in extents(&frame) {
        let first = block.end - 1000;
        for change in 1..=255 {
            let mut damaged = frame.clone();
            damaged[first] ^= change;
            let expected = untouched(&text, &frame, std::slice::from_ref(&block));
            assert!(salvage(&damaged, None).0 == expected, "{first} {change}");
        }
    }
}

#[test]
fn the_place_of_several_lost_blocks_is_kept_in_the_window() {
    let parts = [1, 2, 3, 1].map(|seed| corpora::prose(10_000, seed));
    let options = at_level(5).block_size(10_000).window(1 << 20);
    let mut frame = compress_with(&parts.concat(), options);
    for (block, _) in &extents(&frame)[1..3] {
        frame[block.start..][..9].fill(0x7F);
    }
    assert!(salvage(&frame, None).0 == parts[0].repeat(2));
}

#[test]
fn a_block_beyond_the_memory_limit_is_lost_and_the_window_starts_anew() {
    let text = corpora::random_bytes(2_000_000, 1);
    let frame = compress_with(&text, at_level(5).block_size(50_000).window(1 << 30));
    let (options, mut salvaged) = (DecoderOptions::new().memory_limit(1 << 20), Vec::new());
    let losses = lzpdt::salvage(&frame, options, None, &mut salvaged).unwrap();
    assert!(matches!(losses[0].cause, DecodeError::MemoryLimit { .. }));
    assert_eq!(salvaged.len(), text.len() - 50_000 * losses.len());
    check_losses(&text, &salvaged, &losses);
}

#[test]
fn lines_that_copy_the_same_wrong_bytes_do_not_vouch_for_each_other() {
    let line = |at: usize| format!("{} INFO user={}\n", 1_700_000_000 + at, at * 7919 % 997);
    let lines: Vec<_> = (0..1500).map(|at| line(at).into_bytes()).collect();
    let text = lines.concat();
    for window in [0, 1 << 20] {
        let frame = flushed(&lines, at_level(1).block_size(2000).window(window), None);
        for at in (7..frame.len()).step_by(97) {
            let mut damaged = frame.clone();
            damaged[at] ^= 1;
            let salvaged = salvage(&damaged, None).0;
            let mut rest = &salvaged[..];
            for (_, part) in extents(&frame) {
                rest = rest.strip_prefix(&text[part]).unwrap_or(rest);
            }
            assert!(rest.is_empty(), "{window} {at}");
        }
    }
}

#[test]
fn a_damaged_first_block_does_not_inherit_the_window_of_the_frame_before() {
    let text = corpora::prose(12_000, 1);
    let frame = |window| compress_with(&text, at_level(1).block_size(3000).window(window));
    for (first, second) in [(1 << 16, 1 << 10), (1 << 10, 1 << 16), (0, 1 << 10)] {
        let (first, second) = (frame(first), frame(second));
        let header = extents(&second)[0].0.start;
        for at in header..header + 4 {
            let mut damaged = second.clone();
            damaged[at] ^= 0xFF;
            let (salvaged, losses) = salvage(&[&first[..], &damaged].concat(), None);
            assert!(salvaged.starts_with(&text) && !losses.is_empty());
        }
    }
}
