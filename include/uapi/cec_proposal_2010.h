/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The structs and operations of the CEC API that was proposed in 2010, on top of today's ioctls.
 *
 * Martin Bugge's proposal was never given ioctl numbers, so its operations are inline functions,
 * which also work on the C framework. cec_2010_open() takes three handles, of which one is the
 * exclusive passthrough follower. cec_2010_cap() stands for VIDIOC_CEC_CAP, and cec_2010_cmd()
 * for the commands CONF, TX and RX. These things differ from the proposal:
 *
 * - Devices: There can be four and not 14, each of a different type, and a recorder cannot be
 *   combined with a player. Anything else gets EINVAL. They start with the addresses that the
 *   adapter has.
 * - Addresses: The kernel claims the first free one of that type. If that is not the one asked
 *   for, CONF fails with EADDRNOTAVAIL and the previous addresses are claimed again. It blocks
 *   while they are polled and announced, and fails with ENONET without a physical address.
 * - Results: A failure other than lost arbitration is CEC_2010_STAT_TX_FAILED.
 * - Events: Poll rx_fd or tx_fd for POLLIN, and after the latter call cec_2010_tx_event().
 * - Layout: The initiator and the destination are the halves of msg[0].
 *
 * Like ioctl(), each function returns 0, or -1 with errno set.
 */
#ifndef CEC_PROPOSAL_2010_H
#define CEC_PROPOSAL_2010_H

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/cec.h>

struct v4l2_cec_cap {
	__u32 logicaldevices;
	__u32 reserved[7];
};

/* As the proposal spells it. */
#define vl2_cec_cap v4l2_cec_cap

#define V4L2_CEC_CMD_CONF 1
#define V4L2_CEC_CMD_TX 2
#define V4L2_CEC_CMD_RX 3

#define V4L2_CEC_STAT_TX_OK 0
#define V4L2_CEC_STAT_TX_ARB_LOST 1
/* The proposal has no status for any other failure, such as a NACK. */
#define CEC_2010_STAT_TX_FAILED 2

struct v4l2_cec_cmd {
	__u32 cmd;
	__u32 reserved[7];
	union {
		struct {
			__u32 index;
			__u32 enable;
			__u32 addr;
		} conf;
		struct {
			__u32 len;
			__u8 msg[16];
			__u32 status;
		} data;
		__u32 raw[8];
	};
};

struct v4l2_event_cec_tx {
	__u32 status;
};

/* An open adapter. POLLIN on @tx_fd is the proposal's TX event, and on @rx_fd its RX event. */
struct cec_2010 {
	int tx_fd;
	int rx_fd;
	/* Always blocks, because configuring has no event to end with. */
	int conf_fd;
	/* The address of each logical device, or CEC_LOG_ADDR_INVALID. */
	__u8 addr[CEC_MAX_LOG_ADDRS];
};

static inline int cec_2010_fail(int error)
{
	errno = error;
	return -1;
}

/* The addresses stay claimed, as they do for any program. */
static inline void cec_2010_close(struct cec_2010 *cec)
{
	int error = errno;

	close(cec->tx_fd);
	close(cec->rx_fd);
	close(cec->conf_fd);
	cec->tx_fd = cec->rx_fd = cec->conf_fd = -1;
	errno = error;
}

/* @flags may have O_NONBLOCK and O_CLOEXEC. The devices start with the addresses that it has. */
static inline int cec_2010_open(struct cec_2010 *cec, const char *path, int flags)
{
	/* In the proposal the program gets every message, and the kernel answers none. */
	__u32 mode = CEC_MODE_INITIATOR | CEC_MODE_EXCL_FOLLOWER_PASSTHRU;
	struct cec_log_addrs claimed;

	cec->tx_fd = open(path, O_RDWR | flags);
	cec->rx_fd = open(path, O_RDWR | flags);
	cec->conf_fd = open(path, O_RDWR | (flags & ~O_NONBLOCK));
	if (cec->tx_fd < 0 || cec->rx_fd < 0 || cec->conf_fd < 0 ||
	    ioctl(cec->rx_fd, CEC_S_MODE, &mode) ||
	    ioctl(cec->conf_fd, CEC_ADAP_G_LOG_ADDRS, &claimed)) {
		cec_2010_close(cec);
		return -1;
	}
	memcpy(cec->addr, claimed.log_addr, sizeof(cec->addr));
	return 0;
}

/* VIDIOC_CEC_CAP */
static inline int cec_2010_cap(struct cec_2010 *cec, struct v4l2_cec_cap *cap)
{
	struct cec_caps caps;

	if (ioctl(cec->conf_fd, CEC_ADAP_G_CAPS, &caps))
		return -1;
	memset(cap, 0, sizeof(*cap));
	cap->logicaldevices = caps.available_log_addrs;
	return 0;
}

/* Today a program asks for a kind of address, and the kernel picks the first that is free. */
static inline int cec_2010_add_role(struct cec_log_addrs *wanted, __u8 addr)
{
	static const struct {
		__u16 addresses;
		__u8 type, device;
	} kinds[] = {
		{ CEC_LOG_ADDR_MASK_TV, CEC_LOG_ADDR_TYPE_TV, CEC_OP_PRIM_DEVTYPE_TV },
		{ CEC_LOG_ADDR_MASK_RECORD, CEC_LOG_ADDR_TYPE_RECORD, CEC_OP_PRIM_DEVTYPE_RECORD },
		{ CEC_LOG_ADDR_MASK_TUNER, CEC_LOG_ADDR_TYPE_TUNER, CEC_OP_PRIM_DEVTYPE_TUNER },
		{ CEC_LOG_ADDR_MASK_PLAYBACK, CEC_LOG_ADDR_TYPE_PLAYBACK,
		  CEC_OP_PRIM_DEVTYPE_PLAYBACK },
		{ CEC_LOG_ADDR_MASK_AUDIOSYSTEM, CEC_LOG_ADDR_TYPE_AUDIOSYSTEM,
		  CEC_OP_PRIM_DEVTYPE_AUDIOSYSTEM },
		{ CEC_LOG_ADDR_MASK_SPECIFIC, CEC_LOG_ADDR_TYPE_SPECIFIC,
		  CEC_OP_PRIM_DEVTYPE_PROCESSOR },
	};
	unsigned int i;

	for (i = 0; i < sizeof(kinds) / sizeof(kinds[0]); i++) {
		if (kinds[i].addresses & (1 << addr)) {
			wanted->log_addr_type[wanted->num_log_addrs] = kinds[i].type;
			wanted->primary_device_type[wanted->num_log_addrs++] = kinds[i].device;
			return 0;
		}
	}
	return cec_2010_fail(EADDRNOTAVAIL);
}

/* An adapter's addresses can only be replaced as a whole, and only after giving them up. */
static inline int cec_2010_replace(int fd, struct cec_log_addrs *wanted)
{
	struct cec_log_addrs none;

	memset(&none, 0, sizeof(none));
	return ioctl(fd, CEC_ADAP_S_LOG_ADDRS, &none) ? -1 : ioctl(fd, CEC_ADAP_S_LOG_ADDRS, wanted);
}

/* Claims exactly the addresses in @addr, or goes back to what the adapter was. */
static inline int cec_2010_claim(int fd, const __u8 *addr)
{
	struct cec_log_addrs before, wanted;
	__u16 mask = 0, phys_addr;
	int i, error;

	memset(&wanted, 0, sizeof(wanted));
	wanted.cec_version = CEC_OP_CEC_VERSION_1_4;
	wanted.vendor_id = CEC_VENDOR_ID_NONE;
	for (i = 0; i < CEC_MAX_LOG_ADDRS; i++) {
		if (addr[i] == CEC_LOG_ADDR_INVALID)
			continue;
		if (cec_2010_add_role(&wanted, addr[i]))
			return -1;
		mask |= 1 << addr[i];
	}
	if (ioctl(fd, CEC_ADAP_G_LOG_ADDRS, &before) || ioctl(fd, CEC_ADAP_G_PHYS_ADDR, &phys_addr))
		return -1;
	if (mask && phys_addr == CEC_PHYS_ADDR_INVALID)
		return cec_2010_fail(ENONET);

	if (cec_2010_replace(fd, &wanted))
		error = errno;
	else if (wanted.log_addr_mask != mask)
		error = EADDRNOTAVAIL;
	else
		return 0;
	cec_2010_replace(fd, &before);
	return cec_2010_fail(error);
}

static inline int cec_2010_configure(struct cec_2010 *cec, const struct v4l2_cec_cmd *cmd)
{
	__u8 addr[CEC_MAX_LOG_ADDRS];
	struct v4l2_cec_cap cap;

	if (cec_2010_cap(cec, &cap))
		return -1;
	if (cmd->conf.index >= cap.logicaldevices || cmd->conf.index >= CEC_MAX_LOG_ADDRS ||
	    (cmd->conf.enable && cmd->conf.addr >= CEC_LOG_ADDR_BROADCAST))
		return cec_2010_fail(EINVAL);
	memcpy(addr, cec->addr, sizeof(addr));
	addr[cmd->conf.index] = cmd->conf.enable ? cmd->conf.addr : CEC_LOG_ADDR_INVALID;
	if (cec_2010_claim(cec->conf_fd, addr))
		return -1;
	memcpy(cec->addr, addr, sizeof(addr));
	return 0;
}

static inline __u32 cec_2010_status(const struct cec_msg *msg)
{
	/* A transmit that does not block has no status yet. */
	if (!msg->tx_status || msg->tx_status & CEC_TX_STATUS_OK)
		return V4L2_CEC_STAT_TX_OK;
	if ((msg->tx_status & ~CEC_TX_STATUS_MAX_RETRIES) == CEC_TX_STATUS_ARB_LOST)
		return V4L2_CEC_STAT_TX_ARB_LOST;
	return CEC_2010_STAT_TX_FAILED;
}

/* VIDIOC_CEC_CMD */
static inline int cec_2010_cmd(struct cec_2010 *cec, struct v4l2_cec_cmd *cmd)
{
	struct cec_msg msg;

	memset(&msg, 0, sizeof(msg));
	switch (cmd->cmd) {
	case V4L2_CEC_CMD_CONF:
		return cec_2010_configure(cec, cmd);
	case V4L2_CEC_CMD_TX:
		msg.len = cmd->data.len;
		memcpy(msg.msg, cmd->data.msg, sizeof(msg.msg));
		if (ioctl(cec->tx_fd, CEC_TRANSMIT, &msg))
			return -1;
		break;
	case V4L2_CEC_CMD_RX:
		if (ioctl(cec->rx_fd, CEC_RECEIVE, &msg))
			return -1;
		cmd->data.len = msg.len;
		memcpy(cmd->data.msg, msg.msg, sizeof(msg.msg));
		break;
	default:
		return cec_2010_fail(EINVAL);
	}
	cmd->data.status = cec_2010_status(&msg);
	return 0;
}

/* Takes the result of the oldest transmit that did not block. */
static inline int cec_2010_tx_event(struct cec_2010 *cec, struct v4l2_event_cec_tx *event)
{
	struct cec_msg msg;

	memset(&msg, 0, sizeof(msg));
	if (ioctl(cec->tx_fd, CEC_RECEIVE, &msg))
		return -1;
	event->status = cec_2010_status(&msg);
	return 0;
}

#endif
