// SPDX-License-Identifier: GPL-2.0

//! Where accepted transmits are kept.
//!
//! The adapter has one pool, for the frames on their way to the wire. Each handle that asks for
//! replies has another, to which its requests move once they are sent, so that no handle can use up
//! another's room.

use crate::{Buffer, HandleId, Message, Nanos};

/// The transmits of one handle that wait for a reply, or will once they are sent. The driver can
/// have as many.
pub const MAX_AWAITED_REPLIES: usize = 64;

/// The place of a [`Transfer`] in its pool.
pub(super) type Slot = u8;

/// The handle that has a pool, or `None` for the adapter.
pub(super) type Home = Option<HandleId>;

/// Where a [`Transfer`] is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) home: Home,
    pub(super) slot: Slot,
}

impl Place {
    pub(super) fn in_adapter(slot: Slot) -> Self {
        Self { home: None, slot }
    }
}

/// Who gets the result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Handle(HandleId),
    Driver,
    /// A handle that has been closed, or a caller that has been killed.
    Nobody,
    Answer,
    Announcement,
    Claim,
    /// The machine that has the TV follow.
    Tv,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// With the next slot that is free.
    Free(Option<Slot>),
    /// Kept for the request that is in this slot of the adapter's pool.
    Reserved(Slot),
    Queued,
    /// With the driver.
    Flying,
    AwaitingReply,
    /// Ended, and kept for the holder of its [`Ticket`](super::Ticket).
    Finished,
    /// Ended, and kept until the driver has been told that it was cancelled.
    Cancelled,
}

/// Where a transmit will wait for its reply.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum WaitRoom {
    /// It has no claim to any.
    None,
    /// Where it is, as one of the adapter's own [`MAX_AWAITED_REPLIES`].
    Adapter,
    /// In this slot of its handle's pool.
    Handle(Slot),
}

/// What the waits for replies are sorted by, in a tree each.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Deadline,
    /// The reply that is awaited.
    Reply,
    /// The Feature Abort that may come in its place.
    Abort,
}

impl Order {
    pub(super) const ALL: [Self; 3] = [Self::Deadline, Self::Reply, Self::Abort];
}

/// An `Option<Place>` in half the room, which keeps a handle's pool within two pages.
#[derive(Clone, Copy, Default)]
enum Link {
    #[default]
    None,
    Adapter(Slot),
    Handle([u8; 4], Slot),
}

/// A wait as a node of one tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Branch {
    links: [Link; 2],
    pub(super) height: u8,
}

impl Branch {
    pub(super) fn new(children: [Option<Place>; 2], height: u8) -> Self {
        let link = |child: Option<Place>| match child {
            None => Link::None,
            Some(Place { home: None, slot }) => Link::Adapter(slot),
            Some(Place {
                home: Some(id),
                slot,
            }) => Link::Handle(id.0.to_ne_bytes(), slot),
        };
        let links = [link(children[0]), link(children[1])];
        Self { links, height }
    }

    pub(super) fn children(&self) -> [Option<Place>; 2] {
        let child = |link| match link {
            Link::None => None,
            Link::Adapter(slot) => Some(Place::in_adapter(slot)),
            Link::Handle(id, slot) => Some(Place {
                home: Some(HandleId(u32::from_ne_bytes(id))),
                slot,
            }),
        };
        [child(self.links[0]), child(self.links[1])]
    }
}

/// An accepted transmit.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub(super) message: Message,
    pub(super) owner: Owner,
    pub(super) stage: Stage,
    pub(super) blocking: bool,
    pub(super) wait_room: WaitRoom,
    pub(super) failed_attempts: u8,
    // The rest is set when it starts to wait for a reply.
    pub(super) reply_deadline: Nanos,
    pub(super) era: u16,
    /// Lower for an older wait.
    pub(super) ordinal: u64,
    /// It was sent from one of the adapter's addresses.
    pub(super) asks_as_itself: bool,
    pub(super) branches: [Branch; Order::ALL.len()],
}

const _: () = assert!(size_of::<[Transfer; MAX_AWAITED_REPLIES]>() <= 8192);

impl Transfer {
    pub(super) fn new(message: Message, owner: Owner, blocking: bool) -> Self {
        Self {
            message,
            owner,
            stage: Stage::Queued,
            blocking,
            wait_room: WaitRoom::None,
            failed_attempts: 0,
            reply_deadline: 0,
            era: 0,
            ordinal: 0,
            asks_as_itself: false,
            branches: Default::default(),
        }
    }

    pub(super) fn is_core(&self) -> bool {
        matches!(
            self.owner,
            Owner::Answer | Owner::Announcement | Owner::Claim | Owner::Tv
        )
    }

    pub(super) fn wants_reply(&self) -> bool {
        self.wait_room != WaitRoom::None
    }
}

pub(crate) struct Pool<B> {
    slots: B,
    /// The first of the slots that have been used and are free again.
    free: Option<Slot>,
    used: u8,
}

impl<B: Buffer<Item = Transfer>> Pool<B> {
    pub(crate) fn new(slots: B) -> Self {
        Self {
            slots,
            free: None,
            used: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.used.into()
    }

    /// The caller keeps [`Self::len`] within the buffer's capacity.
    pub(super) fn store(&mut self, transfer: Transfer) -> Slot {
        // With none to reuse, the slots in use are exactly those below `used`.
        let slot = self.free.unwrap_or(self.used);
        if let Some(Stage::Free(next)) = self.free.map(|slot| self[slot].stage) {
            self.free = next;
        }
        self.used += 1;
        self.slots.set(slot.into(), transfer);
        slot
    }

    pub(super) fn release(&mut self, slot: Slot) {
        self[slot].stage = Stage::Free(self.free.replace(slot));
        self.used -= 1;
    }

    /// Those that wait for a reply.
    pub(super) fn waits(&self) -> impl Iterator<Item = (Slot, &Transfer)> {
        let transfers = (0..=Slot::MAX).zip(self.slots.items());
        transfers.filter(|(_, transfer)| transfer.stage == Stage::AwaitingReply)
    }
}

// A `Slot` only ever comes from `store`, which has set that place.
impl<B: Buffer<Item = Transfer>> core::ops::Index<Slot> for Pool<B> {
    type Output = Transfer;

    fn index(&self, slot: Slot) -> &Transfer {
        &self.slots.items()[usize::from(slot)]
    }
}

impl<B: Buffer<Item = Transfer>> core::ops::IndexMut<Slot> for Pool<B> {
    fn index_mut(&mut self, slot: Slot) -> &mut Transfer {
        &mut self.slots.items_mut()[usize::from(slot)]
    }
}
