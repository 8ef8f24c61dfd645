/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include "audio/gststdaudiosrc.h"
#include "capture/gststdcaptureelements.h"
#include "output/gststdoutputelements.h"
#include "provider/gststdprovider.h"
#include "shared/gststddebug.h"
#include "vbi/gststdvbielements.h"

GST_DEBUG_CATEGORY (gst_std_debug);

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

  GST_DEBUG_CATEGORY_INIT (
      gst_std_debug, "v4l2std", 0, "V4L2 capture and output");

  registered |= GST_ELEMENT_REGISTER (stdsrc, plugin);
  registered |= GST_ELEMENT_REGISTER (vbisrc, plugin);
  registered |= GST_ELEMENT_REGISTER (stdaudiosrc, plugin);
  registered |= GST_ELEMENT_REGISTER (videosink, plugin);
  registered |= GST_ELEMENT_REGISTER (vbisink, plugin);
  registered |= GST_ELEMENT_REGISTER (vbiparse, plugin);
  registered |= GST_ELEMENT_REGISTER (vbidec, plugin);
  registered |= GST_ELEMENT_REGISTER (vbienc, plugin);
  registered |= GST_ELEMENT_REGISTER (vbicombiner, plugin);
  registered |= GST_DEVICE_PROVIDER_REGISTER (v4l2stddeviceprovider, plugin);
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, v4l2std,
    "Standards-based video and VBI on V4L2 devices", plugin_init, VERSION,
    "LGPL", PACKAGE, "Unknown package origin")
