// SPDX-License-Identifier: GPL-2.0

//! All that an adapter knows of an open file.

use cec_kernel::wait::WaitQueue;
use cec_protocol::{Handle, Host};
use kernel::{
    list::{
        define_list_arc_field_getter, impl_list_arc_safe, impl_list_item, AtomicTracker, ListArc,
        ListArcField, ListLinks, TryNewListArc,
    },
    prelude::*,
};

/// The one reference to a mailbox that reaches its queues. It is kept under the adapter's lock.
pub(crate) type MailboxKey<H> = ListArc<Mailbox<H>, 1>;

#[pin_data]
pub(crate) struct Mailbox<H: Host> {
    queues: ListArcField<Handle<H>, 1>,
    /// Those who wait for its messages, events or transmits.
    #[pin]
    pub(crate) waiters: WaitQueue,
    /// For the list of those whose waiters have yet to be woken.
    #[pin]
    links: ListLinks,
    #[pin]
    is_listed: AtomicTracker,
}

impl_list_arc_safe! {
    impl{H: Host} ListArcSafe<1> for Mailbox<H> { untracked; }
    impl{H: Host} ListArcSafe<0> for Mailbox<H> { tracked_by is_listed: AtomicTracker; }
}

impl_list_item! {
    impl{H: Host} ListItem<0> for Mailbox<H> { using ListLinks { self.links }; }
}

impl<H: Host> Mailbox<H> {
    pub(crate) fn new() -> Result<MailboxKey<H>> {
        let mailbox = try_pin_init!(Self {
            queues: ListArcField::new(Handle::new(Default::default())),
            waiters <- WaitQueue::new(),
            links <- ListLinks::new(),
            is_listed <- AtomicTracker::new(),
        });
        ListArc::pin_init(mailbox, GFP_KERNEL_ACCOUNT)
    }

    define_list_arc_field_getter! {
        pub(crate) fn queues(&self<1>) -> &Handle<H> { queues }
        pub(crate) fn queues_mut(&mut self<1>) -> &mut Handle<H> { queues }
    }
}
