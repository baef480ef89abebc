// SPDX-License-Identifier: GPL-2.0
/*
 * Adapters without a bus, which note when a framework calls them and how long it takes over a
 * received frame. The same module loads on the kernel's cec.ko and on ours.
 *
 * Its fast timer shows how long interrupts stay off, on a machine with one CPU.
 */

#include <linux/debugfs.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/cec.h>

static unsigned int adapters = 1;
module_param(adapters, uint, 0444);
MODULE_PARM_DESC(adapters, "How many adapters to make");

static u64 transmit_ns, receiving_ns, received_ns;
static struct platform_device *device;
/* Not tied to a CPU, as a chip is not. */
static struct workqueue_struct *wire;

struct port {
	struct cec_adapter *adap;
	struct delayed_work done;
	u8 status;
};

static void report_done(struct work_struct *work)
{
	struct port *port = container_of(work, struct port, done.work);

	cec_transmit_attempt_done(port->adap, port->status);
}

static int port_enable(struct cec_adapter *adap, bool enable)
{
	return 0;
}

static int port_log_addr(struct cec_adapter *adap, u8 address)
{
	return 0;
}

static int port_transmit(struct cec_adapter *adap, u8 attempts, u32 free_time, struct cec_msg *msg)
{
	struct port *port = cec_get_drvdata(adap);

	transmit_ns = ktime_get_ns();
	/* Every address is free. */
	port->status = msg->len == 1 ? CEC_TX_STATUS_NACK : CEC_TX_STATUS_OK;
	/* On a real-time kernel, a task that hogs the first CPU also stops its timers. */
	queue_delayed_work_on(cpumask_last(cpu_online_mask), wire, &port->done, 2);
	return 0;
}

static const struct cec_adap_ops port_ops = {
	.adap_enable = port_enable,
	.adap_log_addr = port_log_addr,
	.adap_transmit = port_transmit,
};

static int receive_set(void *adap, u64 opcode)
{
	struct cec_msg msg = { .len = 2, .msg = { 0x04, opcode } };

	receiving_ns = ktime_get_ns();
	cec_received_msg(adap, &msg);
	/* With lazy preemption, a worker that the frame has woken would not be counted. */
	schedule();
	received_ns = ktime_get_ns();
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(receive_fops, NULL, receive_set, "%llu\n");

static int hotplug_set(void *adap, u64 high)
{
	cec_queue_pin_hpd_event(adap, high, ktime_get());
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(hotplug_fops, NULL, hotplug_set, "%llu\n");

#define TICK_NS 5000

static struct hrtimer ticker;
static u64 last_tick_ns, longest_gap_ns;

static enum hrtimer_restart tick(struct hrtimer *timer)
{
	u64 now = ktime_get_ns();

	if (last_tick_ns)
		longest_gap_ns = max(longest_gap_ns, now - last_tick_ns);
	last_tick_ns = now;
	hrtimer_set_expires(timer, now + TICK_NS);
	return HRTIMER_RESTART;
}

static int ticking_set(void *unused, u64 on)
{
	hrtimer_cancel(&ticker);
	if (on) {
		last_tick_ns = 0;
		longest_gap_ns = 0;
		hrtimer_start(&ticker, ktime_get(), HRTIMER_MODE_ABS_HARD);
	}
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(ticking_fops, NULL, ticking_set, "%llu\n");

static void remove_port(void *data)
{
	struct port *port = data;

	disable_delayed_work_sync(&port->done);
	cec_unregister_adapter(port->adap);
}

static int add_port(struct device *dev, struct port *port)
{
	u32 caps = CEC_CAP_PHYS_ADDR | CEC_CAP_LOG_ADDRS | CEC_CAP_TRANSMIT | CEC_CAP_PASSTHROUGH;
	int error;

	INIT_DELAYED_WORK(&port->done, report_done);
	port->adap = cec_allocate_adapter(&port_ops, port, "stopwatch", caps, CEC_MAX_LOG_ADDRS);
	error = PTR_ERR_OR_ZERO(port->adap) ?: cec_register_adapter(port->adap, dev);
	if (error) {
		cec_delete_adapter(port->adap);
		return error;
	}
	return devm_add_action_or_reset(dev, remove_port, port);
}

static void remove_files(void *dir)
{
	debugfs_remove(dir);
	hrtimer_cancel(&ticker);
}

static int stopwatch_probe(struct platform_device *pdev)
{
	struct port *ports = devm_kcalloc(&pdev->dev, adapters, sizeof(*ports), GFP_KERNEL);
	struct dentry *dir;
	int error = ports ? 0 : -ENOMEM;

	for (unsigned int i = 0; !error && i < adapters; i++)
		error = add_port(&pdev->dev, &ports[i]);
	if (error || !adapters)
		return error;

	hrtimer_setup(&ticker, tick, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file_unsafe("receive", 0200, dir, ports[0].adap, &receive_fops);
	debugfs_create_file_unsafe("hotplug", 0200, dir, ports[0].adap, &hotplug_fops);
	debugfs_create_file_unsafe("ticking", 0200, dir, NULL, &ticking_fops);
	debugfs_create_u64("longest_gap_ns", 0400, dir, &longest_gap_ns);
	debugfs_create_u64("transmit_ns", 0400, dir, &transmit_ns);
	debugfs_create_u64("receiving_ns", 0400, dir, &receiving_ns);
	debugfs_create_u64("received_ns", 0400, dir, &received_ns);
	return devm_add_action_or_reset(&pdev->dev, remove_files, dir);
}

static struct platform_driver stopwatch_driver = {
	.probe = stopwatch_probe,
	.driver.name = KBUILD_MODNAME,
};

static void stopwatch_exit(void)
{
	platform_device_unregister(device);
	platform_driver_unregister(&stopwatch_driver);
	destroy_workqueue(wire);
}
module_exit(stopwatch_exit);

static int __init stopwatch_init(void)
{
	int error;

	wire = alloc_workqueue(KBUILD_MODNAME, WQ_UNBOUND, 0);
	if (!wire)
		return -ENOMEM;
	error = platform_driver_register(&stopwatch_driver);
	if (error) {
		destroy_workqueue(wire);
		return error;
	}
	device = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(device))
		stopwatch_exit();
	return PTR_ERR_OR_ZERO(device);
}
module_init(stopwatch_init);

MODULE_DESCRIPTION("CEC adapters that time their framework");
MODULE_LICENSE("GPL");
