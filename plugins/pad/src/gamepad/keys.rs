//! The names of keys, which are the W3C's codes for their places on a US keyboard.

const NAMED: &str = "AltLeft AltRight ArrowDown ArrowLeft ArrowRight ArrowUp Backquote Backslash \
    Backspace BracketLeft BracketRight CapsLock Comma ContextMenu ControlLeft ControlRight Convert \
    Delete End Enter Equal Escape Home Insert IntlBackslash IntlRo IntlYen KanaMode Minus NonConvert \
    NumLock NumpadAdd NumpadComma NumpadDecimal NumpadDivide NumpadEnter NumpadEqual NumpadMultiply \
    NumpadSubtract PageDown PageUp Pause Period PrintScreen Quote ScrollLock Semicolon ShiftLeft \
    ShiftRight Slash Space SuperLeft SuperRight Tab";

/// The code of a key, named in any letter case. A lone letter or digit stands for its key.
pub fn code(name: &str) -> Option<String> {
    let letters = ('A'..='Z').map(|letter| format!("Key{letter}"));
    let digits = (0..10).flat_map(|digit| [format!("Digit{digit}"), format!("Numpad{digit}")]);
    let functions = (1..=24).map(|number| format!("F{number}"));
    let mut codes =
        NAMED.split_whitespace().map(str::to_owned).chain(letters).chain(digits).chain(functions);
    let spellings = [name.to_owned(), format!("Key{name}"), format!("Digit{name}")];
    codes.find(|code| spellings.iter().any(|spelling| code.eq_ignore_ascii_case(spelling)))
}
