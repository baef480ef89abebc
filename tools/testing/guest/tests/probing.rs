// SPDX-License-Identifier: GPL-2.0

//! The core leaves a driver alone until its probe has ended well, whatever the TV's settings are.

use crate::{bridges, c_drivers::trial::Bus};
use cec_guest::{kmsg::Log, modules::Core, *};

const EIO: i32 = -5;
const EPROBE_DEFER: i32 = -517;

/// What the one line in modprobe.d does.
fn follow_the_tv() {
    for name in [
        "claim_playback",
        "standby_on_suspend",
        "wake_on_resume",
        "wake_on_boot",
    ] {
        modules::set("cec_core", name, "1");
    }
}

/// A driver that logs its probes and callbacks.
struct Watched {
    /// The module that has the parameter `probe_error`.
    spy: &'static str,
    device: String,
    driver: String,
    log: Log,
}

impl Watched {
    /// What it logs in the next 3 s, and has since the last call.
    fn events(&mut self) -> Vec<String> {
        sleep_ms(3000);
        let event = |record: kmsg::Record| Some(record.text.strip_prefix("spy: ")?.to_owned());
        Vec::from_iter(self.log.take().into_iter().filter_map(event))
    }

    fn probe(&mut self, error: i32) -> Vec<String> {
        modules::set(self.spy, "probe_error", &error.to_string());
        write("/sys/bus/platform/drivers_probe", &self.device).unwrap();
        self.events()
    }

    /// Takes it through two probes that fail, one that succeeds, and an unbinding.
    fn examine(mut self, core: Core, bus: &Bus) {
        kmsg::allow("failed with error -5");
        for error in [EPROBE_DEFER, EIO] {
            let events = self.probe(error);
            assert!(events.contains(&format!("probed: {error}")), "{events:?}");
            assert!(
                !events.iter().any(|it| it.starts_with("call")),
                "{core:?} {events:?}"
            );
        }
        let mut events = self.probe(0);
        assert_eq!(events[..2], ["probing", "probed: 0"], "{core:?}");

        let player = bus.open_adapter().with_mode(CEC_MODE_INITIATOR);
        if player.caps().unwrap().capabilities & CEC_CAP_PHYS_ADDR != 0 {
            player.set_phys_addr(0x1000).unwrap();
        }
        if core == Core::C {
            player.set_log_addrs(Role::Player).unwrap();
        }
        sleep_ms(30_000 * u64::from(core == Core::Rust));
        events.extend(self.events());
        assert_eq!(player.addresses(), 1 << 4, "{core:?} {events:?}");
        if core == Core::Rust {
            assert!(player.status("last wake (boot)").is_some());
            // A pin's frames are not logged.
            let has = |text: &str| events.iter().any(|it| it.ends_with(text));
            assert!(has("transmit 40:04") || !has("transmit 44"), "{events:?}");
        }
        drop(player);

        modules::binding(&format!("platform/{}", self.driver), &self.device, "unbind").unwrap();
        let mut events = self.events();
        events.retain(|it| it != "call enable 0");
        assert_eq!(events, ["unregistering", "unregistered"], "{core:?}");
    }
}

/// Examines the module `spied-NAME` on both cores. `make_device` runs first, and returns the
/// parameters for `cec_spy`.
fn examine(name: &str, driver: &str, device: &str, make_device: fn() -> &'static str) {
    let module = format!("spied-{name}");
    modules::require(&module);
    // In older kernels, these drivers cause that on the C framework too.
    match name {
        "ao-cec-g12a" => kmsg::allow("already exists in 'regmap'"),
        "s5p-cec" => kmsg::allow("unregistering prepared clock"),
        _ => {}
    }
    for core in [Core::C, Core::Rust] {
        let bus = Bus::on(core);
        follow_the_tv();
        let log = Log::from_now();
        modules::load(&format!(
            "cec_spy probe_error={EPROBE_DEFER} {}",
            make_device()
        ));
        modules::load(&module);
        let (spy, driver, device) = ("cec_spy", driver.into(), device.into());
        Watched {
            spy,
            device,
            driver,
            log,
        }
        .examine(core, &bus);
    }
}

/// A test for each driver whose registers are plain memory.
macro_rules! on_plain_memory {
    ($($test:ident: $name:literal, $driver:literal $(, $more:literal)?;)*) => {$(
        #[test]
        fn $test() {
            examine($name, $driver, $driver, || concat!("device=", $driver $(, " ", $more)?));
        }
    )*};
}

on_plain_memory! {
    ao_cec: "ao-cec", "meson-ao-cec", "reset_register=0";
    ao_cec_g12a: "ao-cec-g12a", "meson-ao-cec-g12a", "reset_register=8";
    s5p_cec: "s5p-cec", "s5p-cec";
    seco_cec: "seco-cec", "secocec";
    stih_cec: "stih-cec", "stih-cec";
    stm32_cec: "stm32-cec", "stm32-cec", "busy_bits=2";
    tegra_cec: "tegra-cec", "tegra-cec";
}

#[test]
fn cec_gpio() {
    gpio::HARMLESS.into_iter().for_each(kmsg::allow);
    prove_locking(false);
    examine("cec-gpio", "cec-gpio", "cec-gpio.0", || {
        modules::load("cec_wire drivers=cec-gpio");
        ""
    });
}

#[test]
fn cros_ec_cec() {
    examine("cros-ec-cec", "cros-ec-cec", "cros-ec-cec", || {
        modules::load("cec_models chip=cros-ec port=0000:00:02.0 'port_name=\"Port B\"'");
        bridges::set("connector", 1);
        bridges::set("phys_addr", 0x1000);
        ""
    });
}

#[test]
fn a_component_whose_bind_is_deferred() {
    let name = "cec_components";
    modules::require(name);
    kmsg::allow("failed to bind");
    kmsg::allow("adev bind failed");
    for core in [Core::C, Core::Rust] {
        let bus = Bus::on(core);
        follow_the_tv();
        let log = Log::from_now();
        modules::load(name);
        let (driver, device) = (name.into(), format!("{name}.1"));
        Watched {
            spy: name,
            device,
            driver,
            log,
        }
        .examine(core, &bus);
    }
}

/// As the example rule for udev does, as soon as the node is there.
#[test]
fn a_setting_in_sysfs_waits_for_the_probe_around_a_rust_drivers() {
    sim::load(0);
    modules::load("cec_dw_hdmi_rust");
    let probing = background(|| modules::load("cec_models chip=dw-hdmi probe_ms=5000"));
    sleep_ms(2000);
    let player = Device::open(0);
    bridges::set("connector", 1);
    bridges::set("phys_addr", 0x1000);
    let accesses = bridges::get("accesses");
    for name in ["wake_on_boot", "claim_playback"] {
        write(player.sysfs(name), "1").unwrap();
    }
    sleep_ms(2000);
    assert!(probing.is_blocked());
    assert_eq!(bridges::get("accesses"), accesses);
    probing.join_within(5000);
    sleep_ms(1000);
    assert_eq!(player.addresses(), 1 << 4);
    assert_eq!(read(player.sysfs("wake_now")), "1");
}
