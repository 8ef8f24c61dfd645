/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/driver.h"

#include <linux/videodev2.h>
#include <string.h>

#define TOP_FIRST .field_order = STD_DRIVER_ORDER_TOP_FIRST
#define BOTTOM_FIRST .field_order = STD_DRIVER_ORDER_BOTTOM_FIRST
#define BY_QUERYSTD .signal = STD_DRIVER_SIGNAL_QUERYSTD

/* Every driver of Linux 6.12 that captures analog video. TOP_FIRST marks those
 * that put the field which arrives first in row 0 under every standard. A row
 * with no field order follows the specification, names the order in its format
 * or its compressed stream, or leaves the weaving to hardware that its source
 * does not describe. */
static const StdDriver drivers[] = {
  /* PCI */
  { "bttv", "pci/bt8xx/bttv-risc.c", TOP_FIRST,
      .hides_mute = TRUE, /* bttv_probe() */
      .vbi_read_counter = TRUE, /* bttv_read() */
      .vbi_default_lines = 16 }, /* bttv_vbi_fmt_reset() */
  { "cx18", "pci/cx18/cx18-vbi.c", .vbi_read_counter = TRUE },
  { "cx23885", "pci/cx23885/cx23885-video.c" },
  { "cx25821", "pci/cx25821/cx25821-video.c", TOP_FIRST },
  { "cx8800", "pci/cx88/cx88-video.c", TOP_FIRST },
  { "cx88_blackbird", "pci/cx88/cx88-blackbird.c" },
  { "dt3155", "pci/dt3155/dt3155.c" },
  { "ivtv", "pci/ivtv/ivtv-vbi.c", .vbi_read_counter = TRUE },
  { "saa7134", "pci/saa7134/saa7134-video.c", TOP_FIRST,
      .detects_colour_only = TRUE, .open_disturbs = TRUE },
  { "saa7146 v4l2", "common/saa7146/saa7146_hlp.c" },
  { "saa7164", "pci/saa7164/saa7164-encoder.c" },
  { "solo6x10", "pci/solo6x10/solo6x10-v4l2.c" },
  { "sta2x11_vip", "pci/sta2x11/sta2x11_vip.c" },
  { "tw5864", "pci/tw5864/tw5864-video.c" },
  /* tw68_enum_input() reports the chip's "locked" bit as "not locked"; tw5864
   * and tw686x negate the same bit. */
  { "tw68", "pci/tw68/tw68-video.c", TOP_FIRST,
      .false_status = V4L2_IN_ST_NO_H_LOCK },
  { "tw686x", "pci/tw686x/tw686x-video.c" },
  { "zoran", "pci/zoran/zoran_driver.c" },

  /* USB */
  { "au0828", "usb/au0828/au0828-video.c", TOP_FIRST,
      .completes_at_next_frame = TRUE },
  { "cx231xx", "usb/cx231xx/cx231xx-video.c", TOP_FIRST,
      .vbi_follows_width = TRUE }, /* cx231xx-vbi.c */
  { "dvb_usb_cxusb", "usb/dvb-usb/cxusb-analog.c" },
  { "em28xx", "usb/em28xx/em28xx-video.c", TOP_FIRST, BY_QUERYSTD,
      .completes_at_next_frame = TRUE, .weaves_16_bits_only = TRUE },
  { "go7007", "usb/go7007/go7007-v4l2.c", BY_QUERYSTD },
  { "hdpvr", "usb/hdpvr/hdpvr-video.c", BY_QUERYSTD,
      .format_needs_signal = TRUE },
  { "pvrusb2", "usb/pvrusb2/pvrusb2-v4l2.c" },
  { "s2255", "usb/s2255/s2255drv.c" },
  { "stk1160", "usb/stk1160/stk1160-video.c", TOP_FIRST, BY_QUERYSTD,
      .completes_at_next_frame = TRUE },
  /* A buffer ends with the field that goes to row 0. */
  { "usbtv", "usb/usbtv/usbtv-video.c", BOTTOM_FIRST },
  /* It calls all video progressive, and leaves the weaving to the stick. The
   * order is a guess, from what most of the other drivers do. */
  { "uvcvideo", "usb/uvc/uvc_v4l2.c", TOP_FIRST },

  /* Systems on a chip, behind a decoder such as the ADV7180 */
  { "imx-capture", "../staging/media/imx/imx-media-capture.c" },
  { "rcar_vin", "platform/renesas/rcar-vin/rcar-dma.c", .weaves_fields = TRUE },
  { "vpfe", "platform/ti/am437x/am437x-vpfe.c", TOP_FIRST },
  { "vpif_capture", "platform/ti/davinci/vpif_capture.c", TOP_FIRST },

  /* Not part of Linux */
  { "v4l2 loopback", "v4l2loopback.c of v4l2loopback 0.12.7",
      .loopback = TRUE },
};

/* cx23885 swaps the fields of 525-line video as the specification says, but
 * not on the boards that cx23885-cards.c marks force_bff. */
static const StdDriver cx23885_unswapped = { "cx23885",
  "pci/cx23885/cx23885-cards.c", TOP_FIRST };
static const char *const cx23885_unswapped_cards[] = { "AVerMedia CE310B",
  "Hauppauge WinTV-HVR1250", "Hauppauge WinTV-HVR1255",
  "Hauppauge WinTV-HVR1850", "Hauppauge WinTV-HVR5525",
  "Hauppauge WinTV-QuadHD-DVB", "ViewCast 260e", "ViewCast 460e", NULL };

const StdDriver *
std_driver_find (const char *driver, const char *card)
{
  static const StdDriver unknown = { 0 };
  const gsize length = strcspn (driver, "[");

  if (g_str_equal (driver, cx23885_unswapped.name) &&
      g_strv_contains (cx23885_unswapped_cards, card))
    return &cx23885_unswapped;

  for (guint i = 0; i < G_N_ELEMENTS (drivers); i++) {
    if (strncmp (drivers[i].name, driver, length) == 0 &&
        drivers[i].name[length] == '\0')
      return &drivers[i];
  }
  return &unknown;
}
