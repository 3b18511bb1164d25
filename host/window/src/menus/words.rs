//! Names, times and sizes as the menus write them.

use session::wall_clock;

/// With a capital first letter.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The same for a message of the log's, unless it starts with a name.
pub fn message(text: &str) -> String {
    let first_word = text.split(' ').next().unwrap_or_default();
    let is_a_name = first_word.contains(['.', '/', '\\'])
        || ["plugstation", "cdvd", "gs", "spu2"].contains(&first_word);
    if is_a_name { text.to_owned() } else { sentence(text) }
}

/// A key's last part as a label: `port1.left_stick_up` is `Left stick up`, and `port1` is `Port 1`.
pub fn label(key: &str) -> String {
    let name = key.rsplit('.').next().unwrap_or(key).replace('_', " ");
    let (word, number) = name.split_at(name.trim_end_matches(|it: char| it.is_ascii_digit()).len());
    let gap = if word.len() > 3 && !number.is_empty() { " " } else { "" };
    sentence(&format!("{word}{gap}{number}"))
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn duration(seconds: u64) -> String {
    match seconds {
        0..60 => format!("{seconds} s"),
        60..3600 => format!("{} min", seconds / 60),
        _ => format!("{} h {:02} min", seconds / 3600, seconds / 60 % 60),
    }
}

/// How long ago a time since 1970 was.
pub fn ago(time: u64) -> String {
    const UNITS: [(u64, &str); 4] =
        [(365 * 86_400, "year"), (86_400, "day"), (3600, "hour"), (60, "minute")];
    let seconds = wall_clock::now().saturating_sub(time);
    match UNITS.into_iter().find(|&(length, _)| seconds >= length) {
        Some((length, unit)) => format!("{} ago", count((seconds / length) as usize, unit)),
        None => "just now".to_owned(),
    }
}

pub fn size(bytes: u64) -> String {
    match bytes {
        0..0x10_0000 => format!("{} KiB", bytes.div_ceil(1 << 10)),
        0x10_0000..0x4000_0000 => format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20)),
        _ => format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30)),
    }
}

/// Those that are there, with dots between them.
pub fn list(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("  ·  ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_times_and_sizes_read_as_words() {
        let labels = ["plugin.gamepad.port1.left_stick_up", "port1", "l3"].map(label);
        assert_eq!(labels, ["Left stick up", "Port 1", "L3"]);
        assert_eq!([59, 60, 7500].map(duration), ["59 s", "1 min", "2 h 05 min"]);
        assert_eq!([1, 3 << 19, 9 << 29].map(size), ["1 KiB", "1.5 MiB", "4.5 GiB"]);
        assert_eq!([wall_clock::now() - 90_000, u64::MAX].map(ago), ["1 day ago", "just now"]);
    }
}
