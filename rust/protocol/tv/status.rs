// SPDX-License-Identifier: GPL-2.0

//! What `status` says about the last wake and the last Standby.

use core::fmt;

/// An enum that is shown as these texts.
macro_rules! texts {
    ($type:ident { $($name:ident: $text:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) enum $type { $($name,)* }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$name => $text,)* })
            }
        }
    };
}

texts!(Occasion {
    Boot: "boot",
    Resume: "resume",
    Request: "wake_now",
});

texts!(WakeResult {
    UnderWay: "under way",
    Done: "done: the TV is on and was sent Active Source",
    WasOn: "done: the TV was on already, and was sent Active Source once",
    Needless: "none: the sleep failed",
    TvSilent: "Active Source was sent, but the TV never said it was on",
    NoTv: "Active Source was sent, but no TV acknowledged Image View On",
    Resisted: "gave up: the TV kept choosing another input",
    NoAddress: "gave up: the adapter had no address",
    Unsent: "gave up: Active Source could not be sent",
    OtherSource: "another source took the screen",
    OtherInput: "another input was chosen",
    SwitchedOff: "the TV was sent to standby",
    Program: "a program took over",
    SettingOff: "its setting was switched off",
    Sleep: "the machine went to sleep",
});

texts!(StandbyResult {
    Sent: "sent",
    SentToBoth: "sent, and to the amplifier",
    NoTv: "no TV acknowledged it",
    OnlyAmplifier: "no TV acknowledged it, but the amplifier did",
    SettingOff: "not sent: standby_on_suspend is off",
    NoAddress: "not sent: the adapter had no source's address",
    NotShown: "not sent: this was not the active source",
    WasOff: "not sent: the TV was off",
    AmplifierWasOn: "sent to the amplifier only: the TV was off",
    BusFailed: "not sent: the bus failed",
    TooLate: "not sent: the sleep could wait no longer for the bus or for hotplug",
});

impl fmt::Display for super::Tv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_following() && !self.link.has_roles {
            writeln!(
                f,
                "the TV cannot follow: no logical address is asked for (claim_playback)"
            )?;
        } else if self.is_following() && !self.link.is_source {
            writeln!(f, "the TV cannot follow: the adapter is not a source")?;
        } else if self.is_waking() {
            writeln!(f, "waking the TV")?;
        } else if self.next().is_some() {
            writeln!(f, "informing the TV")?;
        } else if self.is_following() && self.quiet.holds() {
            writeln!(f, "quiet: the TV has been sent to standby")?;
        }
        if let Some((occasion, result)) = self.last_wake {
            writeln!(f, "last wake ({occasion}): {result}")?;
        }
        self.last_standby
            .map_or(Ok(()), |result| writeln!(f, "last Standby: {result}"))
    }
}
