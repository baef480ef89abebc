// SPDX-License-Identifier: GPL-2.0

//! The words of the error-injection language.

/// Declares an enum with one word for each variant.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$extra:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] $(#[$extra])* $variant,)*
        }

        impl $name {
            /// Every variant, in order.
            pub const ALL: [Self; [$($word),*].len()] = [$(Self::$variant),*];

            /// How it is written.
            pub const fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }

            pub(super) fn from_word(word: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|known| known.word() == word)
            }
        }
    };
}

words! {
    /// Receiving or transmitting, named by the command that clears it.
    Side {
        Rx = "rx-clear",
        Tx = "tx-clear",
    }
}

words! {
    /// For which frames a rule fires.
    #[derive(Default)]
    Repeat {
        #[default]
        Off = "off",
        Once = "once",
        Always = "always",
        Toggle = "toggle",
    }
}

words! {
    /// What a rule does to a frame.
    Fault {
        RxNack = "rx-nack",
        RxLowDrive = "rx-low-drive",
        RxAddByte = "rx-add-byte",
        RxRemoveByte = "rx-remove-byte",
        RxArbLost = "rx-arb-lost",
        TxNoEom = "tx-no-eom",
        TxEarlyEom = "tx-early-eom",
        TxAddBytes = "tx-add-bytes",
        TxRemoveByte = "tx-remove-byte",
        TxShortBit = "tx-short-bit",
        TxLongBit = "tx-long-bit",
        TxCustomBit = "tx-custom-bit",
        TxShortStart = "tx-short-start",
        TxLongStart = "tx-long-start",
        TxCustomStart = "tx-custom-start",
        TxLastBit = "tx-last-bit",
        TxLowDrive = "tx-low-drive",
    }
}

words! {
    /// A setting that is on until it is cleared.
    Switch {
        RxNoLowDrive = "rx-no-low-drive",
        TxIgnoreNackUntilEom = "tx-ignore-nack-until-eom",
        TxGlitchFallingEdge = "tx-glitch-falling-edge",
        TxGlitchRisingEdge = "tx-glitch-rising-edge",
        TxCustomPulse = "tx-custom-pulse",
    }
}

words! {
    /// A length of time that can be set.
    Span {
        CustomLow = "tx-custom-low-usecs",
        CustomHigh = "tx-custom-high-usecs",
        GlitchLow = "tx-glitch-low-usecs",
        GlitchHigh = "tx-glitch-high-usecs",
    }
}

/// What follows a fault's word.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Nothing,
    Bit,
    /// Any bit but an acknowledge bit.
    InitiatorBit,
    Count,
    Header,
}

impl Fault {
    pub(super) const fn side(self) -> Side {
        match self {
            Self::RxNack
            | Self::RxLowDrive
            | Self::RxAddByte
            | Self::RxRemoveByte
            | Self::RxArbLost => Side::Rx,
            _ => Side::Tx,
        }
    }

    pub(super) const fn argument(self) -> Argument {
        match self {
            Self::RxLowDrive | Self::TxLastBit | Self::TxLowDrive => Argument::Bit,
            Self::TxShortBit | Self::TxLongBit | Self::TxCustomBit => Argument::InitiatorBit,
            Self::TxAddBytes => Argument::Count,
            Self::RxArbLost => Argument::Header,
            _ => Argument::Nothing,
        }
    }
}

impl Switch {
    pub(super) const fn side(self) -> Side {
        match self {
            Self::RxNoLowDrive => Side::Rx,
            _ => Side::Tx,
        }
    }
}

impl Span {
    pub(super) const fn default_micros(self) -> u32 {
        match self {
            Self::CustomLow | Self::CustomHigh => 1_000,
            Self::GlitchLow | Self::GlitchHigh => 1,
        }
    }

    pub(super) const fn max_micros(self) -> u32 {
        match self {
            Self::CustomLow | Self::CustomHigh => 10_000_000,
            Self::GlitchLow | Self::GlitchHigh => 100,
        }
    }
}

/// The language in brief, as comments.
pub const HELP: &str = "\
# Rules: OP[,MODE] FAULT
#   OP    an opcode from 0 to 255, or any
#   MODE  once (the default), always, toggle or off
#   BIT   0 to 159, ten to a byte: 8 is EOM and 9 is ACK. At least 18 with an opcode
# Faults when receiving
#   rx-nack                    refuse the frame
#   rx-low-drive BIT           signal an error in this bit
#   rx-add-byte                deliver the frame with 0x55 appended
#   rx-remove-byte             deliver the frame without its last byte
#   rx-arb-lost [HEADER]       send this poll (0x0f) over the frame; OP must be any
# Faults when sending
#   tx-no-eom                  mark no byte as the last
#   tx-early-eom               mark the last byte but one as the last
#   tx-add-bytes COUNT         send 1 to 255 bytes more
#   tx-remove-byte             leave out the last byte
#   tx-short-bit BIT           give this bit a period of 1.8 ms
#   tx-long-bit BIT            give this bit a period of 2.9 ms
#   tx-custom-bit BIT          replace this bit with the custom pulse
#   tx-short-start             give the start bit a period of 4.1 ms
#   tx-long-start              give the start bit a period of 5 ms
#   tx-custom-start            replace the start bit with the custom pulse
#   tx-last-bit BIT            fall silent after this bit
#   tx-low-drive BIT           signal an error in this bit
# Settings, written without OP
#   rx-no-low-drive            never signal an error for a frame that is unreadable
#   tx-ignore-nack-until-eom   heed only the last byte's ACK
#   tx-custom-low-usecs N      the custom pulse's low time, up to 10000000 (1000)
#   tx-custom-high-usecs N     the custom pulse's high time, up to 10000000 (1000)
#   tx-custom-pulse            send one custom pulse when the wire is free
#   tx-glitch-low-usecs N      a glitch's low time, up to 100 (1)
#   tx-glitch-high-usecs N     a glitch's high time, up to 100 (1)
#   tx-glitch-falling-edge     bounce after each falling edge that is sent
#   tx-glitch-rising-edge      bounce after each rising edge that is sent
# Clearing
#   [OP] clear                 every rule for OP; without OP, all rules and settings
#   [OP] rx-clear              the same, for receiving only
#   [OP] tx-clear              the same, for sending only
";
