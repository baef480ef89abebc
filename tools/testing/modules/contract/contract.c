// SPDX-License-Identifier: GPL-2.0
/*
 * A C driver that goes through the C API and logs what it sees, so that a test
 * can compare the two frameworks. Its bus has a TV that only acknowledges.
 */
#define pr_fmt(fmt) "contract: " fmt

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>
#include <media/cec-notifier.h>
#include <media/cec.h>

/* This frame never gets a result. */
#define LOST_OPCODE CEC_MSG_RECORD_OFF
/* The driver answers this one itself. */
#define OWN_OPCODE CEC_MSG_GIVE_DECK_STATUS
#define TIMEOUT_MS 300

static struct platform_driver driver = { .driver.name = KBUILD_MODNAME };
static struct platform_device *parent;
static struct cec_adapter *adapter;
static struct cec_notifier *display;
static const struct cec_msg *sending;

static bool waits_for_result;
module_param(waits_for_result, bool, 0444);
MODULE_PARM_DESC(waits_for_result, "adap_enable waits for a stale result, as tda9950's can");

static const char *lock_state(struct cec_adapter *adap)
{
#ifdef CONFIG_LOCKDEP
	return lockdep_is_held(&adap->lock) ? "locked" : "unlocked";
#else
	return mutex_is_locked(&adap->lock) ? "locked" : "unlocked";
#endif
}

#define called(adap, fmt, ...) \
	pr_info("%s: " fmt "\n", lock_state(adap), ##__VA_ARGS__)

static void finish_frame(struct work_struct *work)
{
	bool answered = cec_msg_is_broadcast(sending) ||
			cec_msg_destination(sending) == CEC_LOG_ADDR_TV;

	if (answered)
		cec_transmit_attempt_done(adapter, CEC_TX_STATUS_OK);
	else
		cec_transmit_done(adapter,
				  CEC_TX_STATUS_NACK | CEC_TX_STATUS_MAX_RETRIES,
				  0, 2, 0, 0);
}
static DECLARE_DELAYED_WORK(wire, finish_frame);

static int on_transmit(struct cec_adapter *adap, u8 attempts, u32 free_time,
		       struct cec_msg *msg)
{
	called(adap, "transmit %*phC, %u attempts after %u bits", msg->len,
	       msg->msg, attempts, free_time);
	sending = msg;
	if (cec_msg_opcode(msg) != LOST_OPCODE)
		schedule_delayed_work(&wire, msecs_to_jiffies(20));
	return 0;
}

static void report_stale_result(struct work_struct *work)
{
	cec_transmit_attempt_done(adapter, CEC_TX_STATUS_OK);
}
static DECLARE_WORK(stale_result, report_stale_result);

static int on_enable(struct cec_adapter *adap, bool on)
{
	if (waits_for_result) {
		schedule_work(&stale_result);
		flush_work(&stale_result);
	}
	called(adap, "enable %d", on);
	return 0;
}

static int on_monitor_all(struct cec_adapter *adap, bool on)
{
	called(adap, "monitor all %d", on);
	return 0;
}

static int on_address(struct cec_adapter *adap, u8 address)
{
	called(adap, "address %u at %04x", address, adap->phys_addr);
	return 0;
}

static void on_configured(struct cec_adapter *adap)
{
	called(adap, "configured as %u", adap->log_addrs.log_addr[0]);
}

static void on_unconfigured(struct cec_adapter *adap)
{
	called(adap, "unconfigured");
}

static void on_cancelled(struct cec_adapter *adap, const struct cec_msg *msg)
{
	called(adap, "cancelled %*phC, tx %#x, rx %#x", msg->len, msg->msg,
	       msg->tx_status, msg->rx_status);
}

static int on_received(struct cec_adapter *adap, struct cec_msg *msg)
{
	called(adap, "received %*phC", msg->len, msg->msg);
	return cec_msg_opcode(msg) == OWN_OPCODE ? 0 : -ENOMSG;
}

static void on_status(struct cec_adapter *adap, struct seq_file *file)
{
	seq_printf(file, "contract: %s\n", lock_state(adap));
}

static int on_show_errors(struct cec_adapter *adap, struct seq_file *file)
{
	on_status(adap, file);
	return 0;
}

static bool on_error_line(struct cec_adapter *adap, char *line)
{
	called(adap, "inject '%s'", line);
	return strcmp(line, "bad");
}

static void on_free(struct cec_adapter *adap)
{
	called(adap, "free, with %s", (const char *)cec_get_drvdata(adap));
}

static const struct cec_adap_ops ops = {
	.adap_enable = on_enable,
	.adap_monitor_all_enable = on_monitor_all,
	.adap_log_addr = on_address,
	.adap_unconfigured = on_unconfigured,
	.adap_transmit = on_transmit,
	.adap_nb_transmit_canceled = on_cancelled,
	.adap_status = on_status,
	.adap_free = on_free,
	.error_inj_show = on_show_errors,
	.error_inj_parse_line = on_error_line,
	.configured = on_configured,
	.received = on_received,
};

/* Lets the last step run out, shows the fields that drivers read, and starts the next. */
static void step(const char *name)
{
	msleep(1500);
	pr_info("fields: %04x, mask %#x, configured %d, registered %d\n",
		adapter->phys_addr, adapter->log_addrs.log_addr_mask,
		adapter->is_configured, cec_is_registered(adapter));
	pr_info("step: %s\n", name);
}

static void send(u8 opcode, u8 reply, bool block)
{
	struct cec_msg msg = { .len = 2, .msg = { 0x40, opcode }, .reply = reply };
	int result = cec_transmit_msg(adapter, &msg, block);

	pr_info("send: %d, tx %#x, rx %#x, numbered %d\n", result,
		msg.tx_status, msg.rx_status, msg.sequence != 0);
}

static void receive(u8 opcode)
{
	struct cec_msg msg = { .len = 3, .msg = { 0x04, opcode, 1 } };

	cec_received_msg(adapter, &msg);
}

static void plug_in(void)
{
	static const u8 edid[256] = {
		[126] = 1,
		[128] = 2, 3, 10, 0, 0x65, 0x03, 0x0c, 0x00, 0x21, 0x00,
	};
	const struct cec_connector_info connector = {
		.type = CEC_CONNECTOR_TYPE_DRM,
		.drm = { .card_no = 3, .connector_id = 77 },
	};
	unsigned int offset;
	u16 address = cec_get_edid_phys_addr(edid, sizeof(edid), &offset);

	pr_info("EDID: %04x at %u\n", address, offset);
	display = cec_notifier_conn_register(&parent->dev, "HDMI-1", &connector);
	cec_notifier_set_phys_addr_from_edid(display, (const struct edid *)edid);
}

static void use_adapter(void)
{
	struct cec_log_addrs player = {
		.cec_version = CEC_OP_CEC_VERSION_1_4,
		.vendor_id = CEC_VENDOR_ID_NONE,
		.num_log_addrs = 1,
		.log_addr_type = { CEC_LOG_ADDR_TYPE_PLAYBACK },
		.primary_device_type = { CEC_OP_PRIM_DEVTYPE_PLAYBACK },
	};
	u64 start;

	step("claim");
	pr_info("claim: %d\n", cec_s_log_addrs(adapter, &player, true));
	pr_info("claimed: %d\n", adapter->is_configured);
	step("blocking transmit");
	send(CEC_MSG_STANDBY, 0, true);
	step("no reply");
	send(CEC_MSG_GIVE_OSD_NAME, CEC_MSG_SET_OSD_NAME, false);
	step("a message for the driver");
	receive(OWN_OPCODE);
	step("a message for the core");
	receive(CEC_MSG_GET_CEC_VERSION);
	step("no result");
	start = ktime_get_ns();
	send(LOST_OPCODE, 0, true);
	pr_info("waited: %llu00 ms\n",
		div_u64(ktime_get_ns() - start, 100 * NSEC_PER_MSEC));
	step("the display goes");
	cec_notifier_conn_unregister(display);
	step("the display comes second");
	plug_in();
	step("user space");
}

static void remove_parent(void)
{
	platform_device_unregister(parent);
	platform_driver_unregister(&driver);
}

static int __init contract_init(void)
{
	u32 caps = CEC_CAP_DEFAULTS | CEC_CAP_MONITOR_ALL | CEC_CAP_CONNECTOR_INFO;
	int error;

	parent = platform_create_bundle(&driver, NULL, NULL, 0, NULL, 0);
	if (IS_ERR(parent))
		return PTR_ERR(parent);
	adapter = cec_allocate_adapter(&ops, "its data", "contract", caps, 1);
	error = PTR_ERR_OR_ZERO(adapter);
	if (error)
		goto destroy_parent;
	adapter->xfer_timeout_ms = TIMEOUT_MS;

	step("the display comes first");
	plug_in();
	error = -ENOMEM;
	if (cec_notifier_cec_adap_register(&parent->dev, "HDMI-1", adapter))
		error = cec_register_adapter(adapter, &parent->dev);
	if (error)
		goto delete_adapter;
	pr_info("%s is %s, with capabilities %#x\n", adapter->name,
		dev_name(&adapter->devnode.dev), adapter->capabilities);
	use_adapter();
	return 0;

delete_adapter:
	cec_notifier_conn_unregister(display);
	cec_delete_adapter(adapter);
destroy_parent:
	remove_parent();
	return error;
}
module_init(contract_init);

static void __exit contract_exit(void)
{
	step("unregister while held");
	pr_info("hold: %d\n", cec_get_device(adapter));
	cec_unregister_adapter(adapter);
	cancel_delayed_work_sync(&wire);
	pr_info("hold again: %d\n", cec_get_device(adapter));
	cec_notifier_set_phys_addr(display, 0x3000);
	cec_notifier_conn_unregister(display);
	step("let go");
	cec_put_device(adapter);
	remove_parent();
}
module_exit(contract_exit);

MODULE_DESCRIPTION("Logs how a CEC framework treats a C driver");
MODULE_LICENSE("GPL");
