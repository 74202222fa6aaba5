//! `lzpdt decompress --salvage`.

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result, anyhow, ensure};
use lzpdt::{DecodeError, DecoderOptions, Loss, Reference};

use crate::console;
use crate::files::{Input, Output};

/// `original` is where the loss begins in the original data, if that is known.
fn describe(loss: &Loss, original: Option<u64>) -> String {
    let lost = match (original, loss.decoded_len) {
        (_, Some(0)) => "nothing is lost".to_owned(),
        (Some(start), Some(len)) => {
            format!("lost bytes {start} to {} of the original", start + len - 1)
        }
        (Some(start), None) => {
            format!("lost an unknown number of bytes from byte {start} of the original on")
        }
        (None, Some(len)) => format!("lost {len} bytes"),
        (None, None) => "lost an unknown number of bytes".to_owned(),
    };
    let passed = match loss.damaged.is_empty() {
        true => String::new(),
        false => format!(
            "; passed over bytes {} to {} of the input",
            loss.damaged.start,
            loss.damaged.end - 1
        ),
    };
    format!(
        "{lost}, at byte {} of the output{passed}: {}",
        loss.written, loss.cause
    )
}

/// Writes what is left of `input`. Each loss is reported, and makes the exit status 1.
pub fn run(
    input: &mut Input,
    options: DecoderOptions,
    reference: Option<&Reference>,
    output: &mut Output,
) -> Result<()> {
    let (mapped, read);
    let data: &[u8] = match input.map() {
        Some(map) => {
            mapped = map;
            &mapped
        }
        None => {
            read = input.read_up_to(u64::MAX)?;
            &read
        }
    };
    let output_name = output.name.clone();
    let mut buffered = BufWriter::with_capacity(64 << 10, &mut *output);
    let salvaged = lzpdt::salvage(data, options, reference, &mut buffered)
        .and_then(|losses| buffered.flush().map(|()| losses));
    drop(buffered);
    let is_of_input = |error: &io::Error| {
        error
            .get_ref()
            .is_some_and(|inner| inner.is::<DecodeError>())
    };
    let losses = match salvaged {
        Err(error)
            if lzpdt::Format::detect(data).is_ok_and(|format| format != lzpdt::Format::Lzpdt) =>
        {
            return Err(anyhow!(
                "{}: {error}; `lzpdt -dc` writes all up to the first fault",
                input.name
            ));
        }
        Err(error) if is_of_input(&error) => return Err(error).context(input.name.clone()),
        salvaged => salvaged.context(output_name)?,
    };
    let mut lost_before = Some(0);
    for loss in &losses {
        let original = lost_before.map(|lost| loss.written + lost);
        console::fail(&anyhow!("{}: {}", input.name, describe(loss, original)));
        lost_before = lost_before
            .zip(loss.decoded_len)
            .map(|(before, len)| before + len);
    }
    ensure!(
        losses.is_empty() || output.written.get() > 0,
        "{}: nothing could be salvaged",
        input.name
    );
    Ok(())
}
