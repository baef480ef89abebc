// SPDX-License-Identifier: GPL-2.0

//! Shorthands for the examples.

pub use crate::checks::{adapter::identity_of, model::Rig};
pub use cec_protocol::{timing::millis, *};

// Logical address types.
pub const TV: u8 = 0;
pub const RECORDER: u8 = 1;
pub const TUNER: u8 = 2;
pub const PLAYER: u8 = 3;
pub const AUDIO_SYSTEM: u8 = 4;
pub const SPECIFIC: u8 = 5;
pub const UNREGISTERED: u8 = 6;

pub const HOME: PhysAddr = PhysAddr(0x1000);

pub const NO_TV: TvSettings = TvSettings {
    standby_on_suspend: false,
    wake_on_resume: false,
    wake_on_boot: false,
    claim_playback: false,
    wake_amplifier: false,
};

/// Blocks, and needs no handle.
pub const DRIVER: Sender = Sender {
    handle: None,
    blocking: true,
    may_send_raw: false,
    sequence: 0,
};

pub fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

/// An adapter with no addresses, on a bus with a TV.
pub fn adapter(extra: Capabilities) -> Rig {
    Rig::new(Config::new(Capabilities::DEFAULTS | extra, 4))
}

/// That adapter as an idle player at logical address 4.
pub fn player(extra: Capabilities) -> Rig {
    let mut rig = adapter(extra);
    rig.adapter
        .set_identity(None, &identity_of(&[PLAYER]))
        .unwrap();
    rig.report_phys_addr(HOME);
    assert_eq!(rig.traffic(), "44 44 44 44 4f:84:10:00:04");
    rig
}

/// That adapter, idle, with this identity.
pub fn configured(identity: Identity) -> Rig {
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter.set_identity(None, &identity).unwrap();
    rig.report_phys_addr(HOME);
    rig.traffic();
    rig
}

impl Rig {
    /// Sends whatever can be sent, and lists each attempt since the last call.
    pub fn traffic(&mut self) -> String {
        self.drain();
        let frames: Vec<_> = self.wire.drain(..).map(|frame| frame.to_string()).collect();
        frames.join(" ")
    }

    pub fn hear(&mut self, text: &str) {
        self.receive(&frame(text));
    }

    /// Queues a frame and, if `reply` is not 0, waits for that opcode.
    pub fn ask(&mut self, text: &str, reply: u8) -> Result<TransmitId, Refusal> {
        let request = Request {
            reply,
            ..frame(text).into()
        };
        Ok(self.adapter.transmit(DRIVER, &request)?.1.unwrap())
    }

    /// Has a handle send a request without blocking, and returns its sequence number.
    pub fn ask_from(
        &mut self,
        id: HandleId,
        text: &str,
        reply: u8,
        timeout_ms: u32,
    ) -> Result<u32, Refusal> {
        let sender = Sender {
            handle: Some(id),
            blocking: false,
            may_send_raw: false,
            sequence: 0,
        };
        let request = Request {
            reply,
            timeout_ms,
            ..frame(text).into()
        };
        let sequence = self.adapter.transmit(sender, &request)?.0.sequence;
        self.drain();
        Ok(sequence)
    }

    pub fn result(&mut self, ticket: TransmitId) -> Message {
        self.adapter
            .collect(ticket)
            .expect("the transmit has not ended")
    }

    pub fn open_as(&mut self, mode: u32) -> HandleId {
        let (id, _) = self.open();
        let mode = Mode::new(mode, self.adapter.config.capabilities).unwrap();
        self.adapter.set_mode(id, mode, true).unwrap();
        id
    }
}
