// SPDX-License-Identifier: GPL-2.0

//! Balanced trees through the waits for replies, which lie in the pools of any number of handles.
//!
//! They keep finding, adding and removing a wait logarithmic. The nodes are the transfers
//! themselves, so nothing is allocated.

use super::{
    pool::{Branch, Order, Place, Transfer},
    replies, Adapter, Host,
};

/// A wait's era, what the tree sorts by, and its ordinal.
pub(super) type Key = (u16, u64, u64);

type Children = [Option<Place>; 2];
const LEFT: usize = 0;
const RIGHT: usize = 1;

fn key(order: Order, wait: &Transfer) -> Key {
    let value = match order {
        Order::Deadline => wait.reply_deadline,
        _ => replies::awaited(order, &wait.message, wait.asks_as_itself),
    };
    (wait.era, value, wait.ordinal)
}

fn with(mut children: Children, side: usize, child: Option<Place>) -> Children {
    children[side] = child;
    children
}

impl<H: Host> Adapter<H> {
    pub(super) fn index_wait(&mut self, place: Place) {
        for order in Order::ALL {
            let root = self.waits.roots[order as usize];
            if let Some(key) = self.key_at(order, place) {
                self.waits.roots[order as usize] = self.insert(order, root, place, key);
            }
        }
    }

    pub(super) fn unindex_wait(&mut self, place: Place) {
        for order in Order::ALL {
            let root = self.waits.roots[order as usize];
            if let Some(key) = self.key_at(order, place) {
                self.waits.roots[order as usize] = self.delete(order, root, key);
            }
        }
    }

    /// The first wait whose key is not below `least`.
    pub(super) fn first_wait_from(&self, order: Order, least: Key) -> Option<(Place, Key)> {
        let (mut first, mut next) = (None, self.waits.roots[order as usize]);
        while let Some(place) = next {
            let wait = self.inspect(place)?;
            let (key, children) = (key(order, wait), wait.branches[order as usize].children());
            if key >= least {
                first = Some((place, key));
            }
            next = children[if key >= least { LEFT } else { RIGHT }];
        }
        first
    }

    /// Shows `visit` the waits by their deadlines, for as long as it returns `true`.
    pub(super) fn visit_waits(&self, visit: &mut dyn FnMut(&Transfer) -> bool) {
        self.visit_below(self.waits.roots[Order::Deadline as usize], visit);
    }

    fn visit_below(&self, top: Option<Place>, visit: &mut dyn FnMut(&Transfer) -> bool) -> bool {
        top.and_then(|top| self.inspect(top)).is_none_or(|wait| {
            let [left, right] = wait.branches[Order::Deadline as usize].children();
            self.visit_below(left, visit) && visit(wait) && self.visit_below(right, visit)
        })
    }

    fn key_at(&self, order: Order, place: Place) -> Option<Key> {
        Some(key(order, self.inspect(place)?))
    }

    fn children(&self, order: Order, place: Place) -> Option<Children> {
        Some(self.inspect(place)?.branches[order as usize].children())
    }

    fn height(&self, order: Order, top: Option<Place>) -> u8 {
        let wait = top.and_then(|top| self.inspect(top));
        wait.map_or(0, |wait| wait.branches[order as usize].height)
    }

    /// Each of the functions from here on returns the new top of the subtree that it changes.
    fn insert(&mut self, order: Order, top: Option<Place>, new: Place, key: Key) -> Option<Place> {
        let Some(top) = top else {
            return self.join(order, new, [None; 2]);
        };
        let children = self.children(order, top)?;
        let side = usize::from(key > self.key_at(order, top)?);
        let child = self.insert(order, children[side], new, key);
        self.balance(order, top, with(children, side, child))
    }

    fn delete(&mut self, order: Order, top: Option<Place>, key: Key) -> Option<Place> {
        let (children, here) = (self.children(order, top?)?, self.key_at(order, top?)?);
        if key != here {
            let side = usize::from(key > here);
            let child = self.delete(order, children[side], key);
            return self.balance(order, top?, with(children, side, child));
        }
        let [left @ Some(_), Some(right)] = children else {
            return children[LEFT].or(children[RIGHT]);
        };
        let mut heir = right;
        while let Some(lower) = self.children(order, heir)?[LEFT] {
            heir = lower;
        }
        let right = self.delete(order, Some(right), self.key_at(order, heir)?);
        self.balance(order, heir, [left, right])
    }

    /// Gives `top` these children, whose heights differ by two at most.
    fn balance(&mut self, order: Order, top: Place, children: Children) -> Option<Place> {
        let [left, right] = children.map(|child| self.height(order, child));
        if left.abs_diff(right) <= 1 {
            self.transfer(top)?.branches[order as usize] =
                Branch::new(children, left.max(right) + 1);
            return Some(top);
        }
        let (high, low) = if left > right {
            (LEFT, RIGHT)
        } else {
            (RIGHT, LEFT)
        };
        let mut pivot = children[high]?;
        let mut below = self.children(order, pivot)?;
        if self.height(order, below[low]) > self.height(order, below[high]) {
            let inner = below[low]?;
            let innermost = self.children(order, inner)?;
            let outer = self.join(order, pivot, with(below, low, innermost[high]));
            (pivot, below) = (inner, with(innermost, high, outer));
        }
        let lowered = self.join(order, top, with(children, high, below[low]));
        self.join(order, pivot, with(below, low, lowered))
    }

    fn join(&mut self, order: Order, top: Place, children: Children) -> Option<Place> {
        let [left, right] = children.map(|child| self.height(order, child));
        self.transfer(top)?.branches[order as usize] = Branch::new(children, left.max(right) + 1);
        Some(top)
    }
}
