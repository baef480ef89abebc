// SPDX-License-Identifier: GPL-2.0

//! Memory leaks. This topic has a VM of its own, in which kmemleak is on.

use crate::{bridges::Chip, common::*};
use cec_guest::*;
use std::ffi::CStr;

const KMEMLEAK: &str = "/sys/kernel/debug/kmemleak";

#[track_caller]
fn assert_no_leak(action: impl FnOnce()) {
    if !exists(KMEMLEAK) {
        skip("this kernel has no kmemleak");
    }
    let scan = || {
        // An object is reported once it is five seconds old and the same in two scans.
        sleep_ms(6000);
        (0..2).for_each(|_| write(KMEMLEAK, "scan").unwrap());
    };
    write(KMEMLEAK, "scan=off").unwrap();
    action();
    assert_eq!(modules::unload_all(), NOTHING);
    scan();
    // Linux 6.18 itself loses these 8 bytes if it runs out of memory while it makes a workqueue.
    let is_ours =
        |leak: &&str| !(leak.starts_with("(percpu)") && leak.contains("__alloc_workqueue"));
    let report = read(KMEMLEAK);
    let leaks = report.split("unreferenced object ").skip(1).filter(is_ours);
    assert_eq!(Vec::from_iter(leaks), NOTHING);
}

/// Leaves something in every queue.
fn use_and_abandon(cycle: u32) {
    let [tv, player] = [0, 1].map(|node| Device::open(node).nonblocking());
    let _monitor = tv.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    for (device, address, role) in [(&tv, 0, Role::Tv), (&player, 0x1000, Role::Player)] {
        device.set_phys_addr(address).unwrap();
        device.reopen().set_log_addrs(role).unwrap();
    }
    for _ in 0..4 {
        player
            .transmit(
                power_request()
                    .with_reply(CEC_MSG_PLAY)
                    .with_timeout(HOUR_MS),
            )
            .unwrap();
        tv.transmit("04:46").unwrap();
    }
    sleep_ms(u64::from(cycle) * 7);
    if cycle % 2 == 1 {
        sim::command("cec1 remove");
    }
}

#[test]
fn a_hundred_load_and_unload_cycles_leak_nothing() {
    assert_no_leak(|| {
        for cycle in 0..100 {
            modules::load("cec_sim");
            use_and_abandon(cycle);
            assert_eq!(modules::unload_all(), NOTHING);
        }
    });
}

/// Runs `action` with its `nth` allocation failing. Also returns how many it was short of that.
fn with_failure_at<T>(nth: u32, action: impl FnOnce() -> T) -> (T, u32) {
    use std::os::unix::fs::FileExt;
    for (setting, value) in [
        ("failslab/ignore-gfp-wait", "N"),
        ("failslab/verbose", "0"),
        // For what is too large for the slab allocator.
        ("fail_page_alloc/ignore-gfp-wait", "N"),
        ("fail_page_alloc/min-order", "2"),
        ("fail_page_alloc/verbose", "0"),
    ] {
        write(format!("/sys/kernel/debug/{setting}"), value).unwrap();
    }
    let mut options = std::fs::File::options();
    let options = options.read(true).write(true);
    let countdown = options.open("/proc/thread-self/fail-nth").unwrap();
    countdown.write_at(nth.to_string().as_bytes(), 0).unwrap();
    let result = action();
    let mut left = [0; 16];
    let len = countdown.read_at(&mut left, 0).unwrap();
    countdown.write_at(b"0", 0).unwrap();
    let left = String::from_utf8_lossy(&left[..len]);
    (result, left.trim().parse().unwrap())
}

/// Fails each allocation that `action` makes in turn, from the last back to the first, or until
/// the kernel logs `stop`. `undo` follows each success.
#[track_caller]
fn fail_allocations_until<T>(
    stop: Option<&str>,
    mut action: impl FnMut() -> Result<T>,
    mut undo: impl FnMut(T),
) {
    const NEVER: u32 = 1_000_000;
    // The kernel logs each failure in words of its own. A `WARN()` still fails the test.
    kmsg::allow("");
    let (result, left) = with_failure_at(NEVER, &mut action);
    undo(result.unwrap());
    let (mut refusals, mut log) = (0, kmsg::Log::from_now());
    for nth in (1..=NEVER - left).rev() {
        match with_failure_at(nth, &mut action) {
            // Some of the kernel's own allocations have a fallback.
            (Ok(value), _) => undo(value),
            (Err(ENOMEM), 0) => refusals += 1,
            (Err(other), _) => panic!("allocation {nth} failed with {other:?}"),
        }
        if stop.is_some_and(|stop| log.take().iter().any(|record| record.text.contains(stop))) {
            break;
        }
    }
    assert!(refusals > 0);
}

#[track_caller]
fn fail_each_allocation<T>(action: impl FnMut() -> Result<T>, undo: impl FnMut(T)) {
    fail_allocations_until(None, action, undo);
}

#[test]
fn a_handle_that_cannot_be_allocated_is_enomem() {
    assert_no_leak(|| {
        let [device] = gpio::open([gpio::Driver::Rust], "");
        fail_each_allocation(|| Device::try_open(0), drop);
        // The ninth handle makes the table grow, and it never shrinks.
        let _handles = stopwatch::handles(&device, 7, FOLLOWER);
        let open = |nth| with_failure_at(nth, || Device::try_open(0)).0.err();
        assert!((1..).map_while(open).all(|error| error == ENOMEM));

        // A handle gets each of its queues once, so every attempt has a new one.
        let new = || Device::try_open(0);
        let to_pin_monitor = || {
            let handle = new()?;
            let result = handle.set_mode(CEC_MODE_MONITOR_PIN);
            assert!(result.is_ok() || handle.mode() == Ok(CEC_MODE_INITIATOR));
            result
        };
        fail_each_allocation(to_pin_monitor, drop);
        drop(device.reopen().configured(0x1000, Role::Player));
        fail_each_allocation(|| new()?.transmit(power_request()), drop);
        fail_each_allocation(|| new()?.nonblocking().transmit("40:36"), |_| sleep_ms(200));
        fail_each_allocation(|| new()?.set_mode(FOLLOWER), drop);

        let file = device.debugfs("error-inj");
        fail_each_allocation(|| write(&file, "any rx-nack"), drop);
        fail_each_allocation(|| Ok(std::fs::read(&file)?), drop);
    });
}

#[test]
fn an_adapter_that_cannot_be_allocated_is_enomem() {
    use gpio::Driver::{COnRust, Rust};
    assert_no_leak(|| {
        sim::load(0);
        let add = || write(sim::CONTROL, "add connector\n");
        fail_each_allocation(add, |()| sim::command("cec0 remove"));

        gpio::load(&[Rust, COnRust], "hpd_and_v5=3");
        for (tap, driver) in [Rust, COnRust].into_iter().enumerate() {
            let unbind = |()| driver.binding("unbind", tap).unwrap();
            unbind(());
            fail_each_allocation(|| driver.binding("bind", tap), unbind);
        }
    });
}

fn fail_each_allocation_of(chip: Chip) {
    assert_no_leak(|| {
        drop(chip.tv_and_bridge());
        let [bind, unbind] = ["bind", "unbind"].map(|action| chip.binder(action));
        unbind().unwrap();
        // The kernel says that a region is busy if it lacks the memory to reserve it.
        let attempt = || {
            bind().map_err(|error| {
                if error == EBUSY && chip == Chip::Soc {
                    ENOMEM
                } else {
                    error
                }
            })
        };
        fail_each_allocation(attempt, |()| unbind().unwrap());
        bind().and_then(|()| unbind()).unwrap();
        let connector = |id| write("/sys/kernel/debug/cec_models/connector", id);
        fail_each_allocation(|| connector("2"), drop);
    });
}

#[test]
fn a_dw_hdmi_that_cannot_be_allocated_is_enomem() {
    fail_each_allocation_of(Chip::DwHdmi);
}

#[test]
fn a_tda998x_that_cannot_be_allocated_is_enomem() {
    fail_each_allocation_of(Chip::Tda998x);
}

#[test]
fn a_platform_sample_that_cannot_be_allocated_is_enomem() {
    fail_each_allocation_of(Chip::Soc);
}

/// Loads a module, after failing each of its allocations in turn.
#[track_caller]
fn load_despite_failures(name: &str, parameters: &CStr) {
    let image = std::fs::read(tools::run(&format!("modinfo -n {name}")).trim()).unwrap();
    let (start, len, parameters) = (image.as_ptr(), image.len(), parameters.as_ptr());
    // SAFETY: The image and the parameters are valid for reading.
    let load = || check(unsafe { libc::syscall(libc::SYS_init_module, start, len, parameters) });
    // What comes before that directory is the module loader's own business.
    fail_allocations_until(Some("holders"), load, |_| modules::unload(name).unwrap());
    modules::load(name);
}

#[test]
fn a_module_that_cannot_be_allocated_is_enomem() {
    assert_no_leak(|| {
        // This has `cec_core` register a class. The kernel's `bus_register()` warns when it unwinds.
        modules::load_stock("cec");
        load_despite_failures("cec_core", c"");
        load_despite_failures("cec_sim", c"adapters=0");
        assert_eq!(modules::unload_all(), NOTHING);
        modules::load("cec_core");
        load_despite_failures("cec", c"");
    });
}
