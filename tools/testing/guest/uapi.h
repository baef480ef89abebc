/* SPDX-License-Identifier: GPL-2.0 */

#include <linux/ioctl.h>
#include <linux/cec.h>

/* bindgen does not expand macros that take arguments, but it does evaluate enumerators. */
enum cec_request {
	G_CAPS = CEC_ADAP_G_CAPS,
	G_PHYS_ADDR = CEC_ADAP_G_PHYS_ADDR,
	S_PHYS_ADDR = CEC_ADAP_S_PHYS_ADDR,
	G_LOG_ADDRS = CEC_ADAP_G_LOG_ADDRS,
	S_LOG_ADDRS = CEC_ADAP_S_LOG_ADDRS,
	G_CONNECTOR_INFO = CEC_ADAP_G_CONNECTOR_INFO,
	TRANSMIT = CEC_TRANSMIT,
	RECEIVE = CEC_RECEIVE,
	DQEVENT = CEC_DQEVENT,
	G_MODE = CEC_G_MODE,
	S_MODE = CEC_S_MODE,
};
