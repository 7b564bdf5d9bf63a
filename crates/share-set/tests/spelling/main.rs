//! Files as they arrive after mail, an editor, a transfer in text mode or `cat`.

mod armor;
mod fixtures;
mod hostile;
mod joined;
mod nested;
mod saved;
mod support;
mod transfers;
