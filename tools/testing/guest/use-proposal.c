// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: use-proposal blocking|nonblocking STEP...
 *
 * A program for the API of 2010, on /dev/cec0. It prints one line for each step: cap,
 * on=INDEX,ADDRESS, off=INDEX, tx=FRAME, rx, tx-event, wait-tx or wait-rx.
 */

#define _GNU_SOURCE
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include "cec_proposal_2010.h"

static int wait_for(int fd)
{
	struct pollfd entry = { .fd = fd, .events = POLLIN };

	return poll(&entry, 1, 5000) == 1 ? printf("ready") : cec_2010_fail(ETIMEDOUT);
}

static int transmit(struct cec_2010 *cec, char *frame)
{
	struct v4l2_cec_cmd cmd = { .cmd = V4L2_CEC_CMD_TX };

	while (*frame && cmd.data.len < sizeof(cmd.data.msg))
		cmd.data.msg[cmd.data.len++] = strtoul(frame + (*frame == ':'), &frame, 16);
	return cec_2010_cmd(cec, &cmd) ?: printf("status %u", cmd.data.status);
}

static int receive(struct cec_2010 *cec)
{
	struct v4l2_cec_cmd cmd = { .cmd = V4L2_CEC_CMD_RX };

	if (cec_2010_cmd(cec, &cmd))
		return -1;
	for (unsigned int i = 0; i < cmd.data.len; i++)
		printf("%s%02x", i ? ":" : "", cmd.data.msg[i]);
	return 0;
}

static int run(struct cec_2010 *cec, char *step)
{
	struct v4l2_cec_cmd conf = { .cmd = V4L2_CEC_CMD_CONF };
	struct v4l2_event_cec_tx event;
	struct vl2_cec_cap cap;

	conf.conf.enable = sscanf(step, "on=%u,%u", &conf.conf.index, &conf.conf.addr) == 2;
	if (conf.conf.enable || sscanf(step, "off=%u", &conf.conf.index) == 1)
		return cec_2010_cmd(cec, &conf) ?: printf("ok");
	if (!strcmp(step, "cap"))
		return cec_2010_cap(cec, &cap) ?: printf("%u devices", cap.logicaldevices);
	if (!strncmp(step, "tx=", 3))
		return transmit(cec, step + 3);
	if (!strcmp(step, "rx"))
		return receive(cec);
	if (!strcmp(step, "tx-event"))
		return cec_2010_tx_event(cec, &event) ?: printf("status %u", event.status);
	if (!strcmp(step, "wait-tx"))
		return wait_for(cec->tx_fd);
	if (!strcmp(step, "wait-rx"))
		return wait_for(cec->rx_fd);
	return cec_2010_fail(EOPNOTSUPP);
}

int main(int count, char **words)
{
	struct cec_2010 cec;

	if (count < 2)
		return EXIT_FAILURE;
	if (cec_2010_open(&cec, "/dev/cec0", strcmp(words[1], "blocking") ? O_NONBLOCK : 0)) {
		perror("/dev/cec0");
		return EXIT_FAILURE;
	}
	for (int i = 2; i < count; i++)
		puts(run(&cec, words[i]) < 0 ? strerrorname_np(errno) : "");
	cec_2010_close(&cec);
	return EXIT_SUCCESS;
}
