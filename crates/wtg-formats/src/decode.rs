//! Text from the bytes of a file, however an editor saved it.

use std::borrow::Cow;

/// How much of the start of a file decides whether it is UTF-16 or binary.
const SAMPLE: usize = 4096;

/// The characters that Windows-1252 puts where Latin-1 has the control codes 0x80 to 0x9f.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Why bytes are not a text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// They are binary data.
    #[error("this is binary data, not text; save the model as plain text")]
    Binary,
    /// They start as a compressed file or an archive does.
    #[error("this is a compressed file or an archive; unpack it, or save the model as plain text")]
    Compressed,
    /// They start in the encoding named, and then break its rules.
    #[error("the file starts as {0} but is damaged or cut short; save it again as UTF-8")]
    Damaged(&'static str),
}

/// The text in `bytes`, without a byte-order mark and with `\n` for every CRLF or CR.
///
/// UTF-8, UTF-16 (with or without a mark) and UTF-32 (with one) are recognised. A byte that is not
/// UTF-8 is read as Latin-1, in its Windows-1252 variant. Clean UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let text = match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => return Err(DecodeError::Compressed),
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?.into(),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes)?.into(),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?.into(),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?.into(),
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8_or_latin1(rest),
        _ => match unmarked_utf16(bytes) {
            Some(order) => utf16(bytes, order).or(Err(DecodeError::Binary))?.into(),
            None => utf8_or_latin1(bytes),
        },
    };
    if is_binary(text.as_bytes()) {
        return Err(DecodeError::Binary);
    }
    // DOS editors end a file with Ctrl-Z.
    if !(text.contains('\r') || text.starts_with('\u{feff}') || text.ends_with('\x1a')) {
        return Ok(text);
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").into())
}

/// The byte order, if the high bytes of ASCII characters show as zeros at every other place.
fn unmarked_utf16(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let dominant = |side: usize| zeros(side) > 4 * zeros(1 - side) + pairs.len() / 16;
    if dominant(1) {
        Some(u16::from_le_bytes)
    } else if dominant(0) {
        Some(u16::from_be_bytes)
    } else {
        None
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or(DecodeError::Damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or(DecodeError::Damaged("UTF-32"))
}

/// Decided byte by byte, so that one Latin-1 comment does not garble the `≤` of a UTF-8 file.
fn utf8_or_latin1(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..=0x9f => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
            _ => char::from(byte),
        }));
    }
    text.into()
}

fn is_binary(text: &[u8]) -> bool {
    let sample = &text[..text.len().min(SAMPLE)];
    let controls = sample.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace());
    memchr::memchr(0, text).is_some() || controls.count() > 1 + sample.len() / 32
}
