// SPDX-License-Identifier: GPL-2.0

//! The size of each framework's module.

use crate::{Figure, Target};
use cec_guest::{modules::Core, tools};

/// The size of the section `.text` in a 64-bit little-endian ELF file, as `size -A` gives it.
fn text_size(elf: &[u8]) -> usize {
    assert!(elf.starts_with(b"\x7fELF\x02\x01"), "not such a file");
    let number = |at: usize, len: usize| {
        let bytes = elf[at..at + len].iter().rev();
        bytes.fold(0, |number, byte| (number << 8) | usize::from(*byte))
    };
    // e_shoff, e_shentsize, e_shnum and e_shstrndx; then sh_offset, sh_name and sh_size.
    let header = |index| number(0x28, 8) + index * number(0x3a, 2);
    let mut headers = (0..number(0x3c, 2)).map(header);
    let names = number(header(number(0x3e, 2)) + 0x18, 8);
    let text = headers.find(|at| elf[names + number(*at, 4)..].starts_with(b".text\0"));
    number(text.unwrap() + 0x20, 8)
}

pub fn text(core: Core) -> Vec<Figure> {
    let path = tools::run(match core {
        Core::C => "modinfo -b /stock -n cec",
        Core::Rust => "modinfo -n cec_core",
    });
    let size = text_size(&std::fs::read(path.trim()).unwrap());
    let what = "`.text` of the C `cec.ko` and of `cec_core.ko`";
    vec![Figure::new(what, size as f64, 0, Target::None)]
}
