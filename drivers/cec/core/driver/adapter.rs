// SPDX-License-Identifier: GPL-2.0

//! What a driver can tell and ask of the core.

use crate::adapter::{inbox::*, keys::Keys, log::Name, state::AdapterState};
use crate::{parameters::DEBUG_PHYS_ADDR, Connector};
use cec_kernel::{series::prelude::*, timer};
use cec_protocol::{
    Capabilities, Config, Frame, Identity, Line, Message, Nanos, PhysAddr, Request, State,
    MAX_ROLES,
};
use kernel::sync::Arc;

/// A driver's reference to one adapter. Clones refer to the same.
///
/// Methods work in any context, hard interrupts included, unless they say that they sleep. On a
/// real-time kernel that means wherever a `spinlock_t` can be taken. Before
/// the adapter is registered they take effect for when it is; afterwards they do nothing.
///
/// In a callback of this adapter, those that sleep log an error and return at once, with `EDEADLK`
/// if they have a result.
///
/// Reports take effect in their order, and before any later request of a program. [`Self::state`]
/// and [`Self::transmit`] go by them a moment later, or once [`Self::flush`] has returned.
#[derive(Clone)]
pub struct Adapter(pub(super) Arc<AdapterState>);

impl Adapter {
    /// An adapter whose hardware can acknowledge up to `max_addresses` logical addresses, 1 to 4.
    /// Programs see the first 31 bytes of `name`. Sleeps.
    pub fn new(name: &CStr, capabilities: Capabilities, max_addresses: u8) -> Result<Self> {
        let name = Name::new(name);
        if !(1..=MAX_ROLES).contains(&max_addresses.into()) {
            return Err(name.explain(EINVAL, "an adapter has 1 to 4 logical addresses"));
        }
        let mut capabilities = capabilities.with(Capabilities::REPLY_VENDOR_ID);
        if DEBUG_PHYS_ADDR.get() {
            capabilities |= Capabilities::PHYS_ADDR;
        }
        if !Keys::AVAILABLE {
            capabilities = capabilities.without(Capabilities::RC);
        }
        AdapterState::new(name, Config::new(capabilities, max_addresses)).map(Self)
    }

    /// What programs are offered: what the driver gave, as far as the kernel supports it, and what
    /// the core adds.
    pub fn capabilities(&self) -> Capabilities {
        self.0.capabilities
    }

    /// A frame has just been received.
    pub fn received(&self, frame: &Frame) {
        self.received_at(frame, timer::now());
    }

    /// A frame was received at `at` by the monotonic clock.
    pub fn received_at(&self, frame: &Frame, at: Nanos) {
        self.0.report(Report::Received(*frame, at, false));
    }

    /// As [`Self::received_at`], for a driver that acts on some messages itself.
    ///
    /// `take` sees a message for this adapter, with no lock held. If it returns `true`, only the
    /// monitors and a transmit that waits for it get the message. The reply to the latest request
    /// from [`Self::transmit`] has that one's sequence number.
    pub fn received_and_offered(
        &self,
        frame: &Frame,
        at: Nanos,
        take: &mut dyn FnMut(&Message) -> bool,
    ) {
        let offered = self.0.inbox.lock().offer(frame, at);
        let is_taken = offered.is_some_and(|message| take(&message));
        self.0.report(Report::Received(*frame, at, is_taken));
    }

    /// The same, after the monitors and with the sequence number of any request. Sleeps.
    pub fn received_and_offered_now(
        &self,
        frame: &Frame,
        at: Nanos,
        take: &dyn Fn(&Message) -> bool,
    ) {
        let admitted = self.0.lock().admit(frame, at);
        if let Some(admitted) = admitted.filter(|admitted| !take(&admitted.message())) {
            self.0.lock().dispatch(&admitted);
        }
    }

    /// The hardware received something that cannot be passed on. It is logged and counted.
    pub fn receive_failed(&self, why: &str) {
        self.0.post(Inbox::lose_frame);
        self.log_fault(format_args!("lost a frame: {why}"));
    }

    /// A queue of the driver's had no room for a frame. Followers and monitors get the count.
    pub fn frame_dropped(&self) {
        self.0.post(Inbox::drop_frame);
    }

    /// Logs a fault of the hardware, at a limited rate.
    pub fn log_fault(&self, text: core::fmt::Arguments<'_>) {
        self.0.log.fault(text);
    }

    /// A line changed its level at `at`. `missed` says that earlier changes went unseen.
    pub fn line_changed(&self, line: Line, high: bool, at: Nanos, missed: bool) {
        self.0.report(Report::Level(line, high, at, missed));
    }

    /// Gives the physical address from the display's EDID, or [`PhysAddr::INVALID`] when hotplug
    /// is lost. The user's debounce setting may keep a lost address in use.
    pub fn set_phys_addr(&self, address: PhysAddr) {
        self.0.report(Report::PhysAddr(address));
    }

    /// Says which connector the adapter belongs to. Ignored without
    /// [`Capabilities::CONNECTOR_INFO`].
    pub fn set_connector(&self, connector: Option<Connector>) {
        self.0.report(Report::Connector(connector));
    }

    /// The addresses, and what they were claimed for.
    pub fn state(&self) -> State {
        self.0.inbox.lock().rules.state
    }

    /// Has earlier reports take effect now. It sleeps, but waits for no callback.
    pub fn flush(&self) {
        drop(self.0.lock());
    }

    /// The same, and makes the callbacks that follow, transmits aside. The caller must hold no lock that they take.
    pub fn run_callbacks(&self) {
        if self.0.check_may_wait("run_callbacks").is_ok() {
            self.0.lock_driver().flush();
        }
    }

    /// Sleeps until no logical addresses are being claimed, or the system is going to sleep.
    pub fn wait_for_claim(&self) {
        if self.0.check_may_wait("wait_for_claim").is_ok() {
            // Only the adapter's removal ends this wait early, and that ends the claim too.
            let _ = self.0.wait_for_claim(None);
            self.run_callbacks();
        }
    }

    /// Sets what the adapter presents itself as, as `CEC_ADAP_S_LOG_ADDRS` does for a program, and
    /// starts the claim. Sleeps.
    pub fn set_identity(&self, identity: &Identity) -> Result {
        self.0.check_may_wait("set_identity")?;
        self.0.set_identity(None, identity)
    }

    /// Queues a transmit of the driver's own, and returns it as accepted.
    pub fn transmit(&self, request: &Request) -> Result<Message> {
        self.0
            .checked(self.0.post(|inbox| inbox.transmit(request, timer::now())))
    }

    /// The same, with the adapter's next sequence number and never a later refusal. Sleeps.
    pub fn transmit_now(&self, request: &Request) -> Result<Message> {
        self.0.transmit(None, request, false)
    }

    /// Sends a frame of the driver's own, and sleeps until it has a result, or a reply if the
    /// request asks for one.
    pub fn transmit_and_wait(&self, request: &Request) -> Result<Message> {
        self.0.check_may_wait("transmit_and_wait")?;
        self.0.transmit(None, request, true)
    }
}
