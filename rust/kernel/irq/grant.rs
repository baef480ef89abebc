// SPDX-License-Identifier: GPL-2.0

//! The interrupt numbers that devices vouch for.

use crate::{
    bindings,
    containers::{
        resource::{Release, Resource},
        singleton::{Published, Singleton},
    },
    device,
    series::{new_hard_lock, HardLock},
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// Each grant, with what revokes it if a device has given it. That device may have a C driver, and
/// so stay bound for longer than this list lasts.
type List = Mutex<KVec<(Arc<Grant>, Option<Resource<Revocation>>)>>;

static GRANTS: Singleton<List> = Singleton::new();

/// Lets interrupts be requested until it is dropped. `cec_core` has the only one.
pub struct Grants(#[expect(dead_code)] Published<List>);

impl Grants {
    /// `EBUSY` if there is one already.
    pub fn start() -> Result<Self> {
        let grants = Arc::pin_init(new_mutex!(KVec::new()), GFP_KERNEL)?;
        GRANTS.publish(grants).map(Self)
    }
}

/// What vouches for a number: the address of a device or of a GPIO line.
#[derive(Clone, Copy)]
pub(crate) struct Grantor {
    pub(crate) address: usize,
    /// Whether the interrupt's controller is still there. It is given the address, in any context,
    /// until the grant is revoked.
    pub(crate) has_controller: unsafe fn(usize) -> bool,
}

/// # Invariants
///
/// `number` has been requested with the cookie of each of `actions`, unless its controller has gone. There are
/// none once `revoke` has returned.
#[pin_data]
pub(super) struct Grant {
    number: u32,
    address: usize,
    /// The task that was told the number. It tells apart the grants of a line that devices share.
    told: usize,
    /// `None` once revoked.
    #[pin]
    grantor: HardLock<Option<Grantor>>,
    #[pin]
    actions: Mutex<KVec<Action>>,
}

/// What a requested interrupt calls. It is kept here, so that a handler which holds its own guard
/// is freed all the same.
pub(super) type Action = Arc<dyn Send + Sync>;

/// It is unique even if one handler serves twice.
pub(super) fn cookie(action: &Action) -> usize {
    Arc::as_ptr(action).addr()
}

fn current_task() -> usize {
    current!().as_ptr().addr()
}

/// Vouches for `number` until [`revoke`].
///
/// # Safety
///
/// Until then, `has_controller` must be safe to call, and `number` must stay the same interrupt for
/// as long as that returns `true`.
pub(crate) unsafe fn grant(number: u32, grantor: Grantor) -> Result {
    // SAFETY: By the function's requirement.
    unsafe { add(number, grantor, None) }
}

/// # Safety
///
/// As for [`grant`].
unsafe fn add(number: u32, grantor: Grantor, revocation: Option<Resource<Revocation>>) -> Result {
    let (grants, address) = (GRANTS.get()?, grantor.address);
    let mut grants = grants.lock();
    if grants
        .iter()
        .all(|(known, _)| (known.number, known.address) != (number, address))
    {
        let grant = pin_init!(Grant {
            number,
            address,
            told: current_task(),
            grantor <- new_hard_lock!(Some(grantor), "cec_irq_grant"),
            actions <- new_mutex!(KVec::new(), "cec_irq_actions"),
        });
        grants.push((Arc::pin_init(grant, GFP_KERNEL)?, revocation), GFP_KERNEL)?;
    }
    Ok(())
}

/// Ends the grants of the grantor at `address`, and frees what is still requested under them.
pub(crate) fn revoke(address: usize) {
    let take = || {
        let grants = GRANTS.get().ok()?;
        let mut grants = grants.lock();
        let index = grants
            .iter()
            .position(|(grant, _)| grant.address == address)?;
        grants.remove(index).ok()
    };
    while let Some((grant, _revocation)) = take() {
        let mut actions = grant.actions.lock();
        let had_controller = grant.with_number(drop).is_some();
        // First, so that nobody masks what has been freed.
        *grant.grantor.lock() = None;
        let freed = core::mem::take(&mut *actions);
        for action in &freed {
            grant.free_now(cookie(action), had_controller);
        }
        // The handlers go last, because they may hold their guards.
        drop((actions, freed));
    }
}

/// One of a device's managed resources.
struct Revocation(usize);

impl Release for Revocation {
    fn release(&self) {
        revoke(self.0);
    }
}

/// Vouches for `number` until `device` is unbound.
///
/// # Safety
///
/// `number` must be an interrupt of `device`.
pub(crate) unsafe fn grant_while_bound(number: u32, device: &Device<Bound>) -> Result {
    let (address, has_controller) = (device::as_raw(device).addr(), |_| true);
    let revocation = Resource::new(device, Arc::new(Revocation(address), GFP_KERNEL)?)?;
    let grantor = Grantor {
        address,
        has_controller,
    };
    // SAFETY: A device keeps its interrupts while it is bound.
    unsafe { add(number, grantor, Some(revocation)) }
}

/// Grants `number` if the caller is probing a platform device that has it.
fn grant_from_probe(number: u32) -> Result {
    device::with_platform_device_in_probe(|platform| {
        let mut interrupts = (0..).map_while(|index| platform.optional_irq_by_index(index).ok());
        if !interrupts.any(|interrupt| interrupt.irq() == number) {
            return Ok(());
        }
        // SAFETY: As just found.
        unsafe { grant_while_bound(number, platform.as_ref()) }
    })
    .unwrap_or(Ok(()))
}

impl Grant {
    pub(super) fn of(number: u32) -> Result<Arc<Self>> {
        let grants = GRANTS.get()?;
        let latest = |wanted: &dyn Fn(&Grant) -> bool| {
            let is_wanted = |grant: &&Arc<Grant>| grant.number == number && wanted(grant);
            grants
                .lock()
                .iter()
                .map(|it| &it.0)
                .rfind(is_wanted)
                .cloned()
        };
        let own = || latest(&|grant| grant.told == current_task());
        if own().is_none() {
            grant_from_probe(number)?;
        }
        own().or_else(|| latest(&|_| true)).ok_or_else(|| {
            pr_info!("interrupt {number} is refused: no bound device has given that number\n");
            ENXIO
        })
    }

    /// Lends the number, with interrupts off, unless it has gone stale.
    pub(super) fn with_number<R>(&self, action: impl FnOnce(u32) -> R) -> Option<R> {
        let grantor = self.grantor.lock();
        // SAFETY: The grant has not been revoked.
        let is_good = grantor.is_some_and(|it| unsafe { (it.has_controller)(it.address) });
        is_good.then(|| action(self.number))
    }

    /// Has `request` request the number with the cookie of `action`.
    pub(super) fn request<R>(
        &self,
        action: Action,
        request: impl FnOnce(u32) -> Result<R>,
    ) -> Result<R> {
        let mut actions = self.actions.lock();
        actions.reserve(1, GFP_KERNEL)?;
        let result = request(self.with_number(|number| number).ok_or(ENXIO)?)?;
        // INVARIANT: It has just been requested. The room has been reserved.
        let _ = actions.push_within_capacity(action);
        Ok(result)
    }

    /// Once this returns, the handler that has `own` as its cookie does not run.
    pub(super) fn free(&self, own: usize) {
        let mut actions = self.actions.lock();
        if let Some(index) = actions.iter().position(|it| cookie(it) == own) {
            self.free_now(own, self.with_number(drop).is_some());
            let freed = actions.remove(index);
            drop((actions, freed));
        }
    }

    fn free_now(&self, cookie: usize, has_controller: bool) {
        // SAFETY: Both check the number, and only the action with this cookie is freed. A
        // controller that has gone may or may not have done that already.
        unsafe {
            if has_controller || bindings::irq_has_action(self.number) {
                bindings::free_irq(self.number, cookie as *mut c_void);
            }
        }
    }
}
