/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sticks of the USB video class, with MacroSilicon's ids:
 * drivers/media/usb/uvc. They know no standards, and send woven frames as a
 * webcam would. */
#include <linux/usb/video.h>
#include <string.h>

#include "chip.h"
#include "mjpeg.h"

enum {
  SOUND_ENDPOINT = 0x82,
  VIDEO_ENDPOINT = 0x83,
  STREAMING_INTERFACE = 1,
  SOUND_INTERFACE = 2,
  INPUT_TERMINAL = 1,
  OUTPUT_TERMINAL = 2,
};

typedef enum {
  FORMAT_MJPEG,
  FORMAT_YUY2,
  N_FORMATS,
} Format;

#define PACKET_SIZE 3072
#define HEADER_SIZE 2
#define INTERVALS_PER_SECOND 10000000

typedef struct {
  guint width, height, rate;
} Size;

/* Each list ends with a width of 0. */
typedef struct {
  Size sizes[N_FORMATS][4];
} Sizes;

typedef struct {
  Chip chip;
  struct uvc_streaming_control probe;
  Format format;
  const Size *size; /* once committed */
  guint8 frame_id;
  guint8 held_sound[2];
} Uvc;

static guint
count_sizes (const Size *sizes)
{
  guint count = 0;

  while (sizes[count].width)
    count++;
  return count;
}

static void
describe_format (Descriptors *descriptors, Format format, const Size *sizes)
{
  const guint count = count_sizes (sizes);

  if (format == FORMAT_MJPEG)
    descriptors_add (descriptors, USB_DT_CS_INTERFACE, UVC_VS_FORMAT_MJPEG,
        format + 1, count, 0, 1, 0, 0, 0, 0);
  else
    descriptors_add (descriptors, USB_DT_CS_INTERFACE,
        UVC_VS_FORMAT_UNCOMPRESSED, format + 1, count, 'Y', 'U', 'Y', '2', 0, 0,
        0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71, 16, 1, 0, 0, 0, 0);

  for (guint i = 0; i < count; i++) {
    const guint bytes = 2 * sizes[i].width * sizes[i].height;
    const guint bit_rate = 8 * bytes * sizes[i].rate;
    const guint interval = INTERVALS_PER_SECOND / sizes[i].rate;

    descriptors_add (descriptors, USB_DT_CS_INTERFACE,
        format == FORMAT_MJPEG ? UVC_VS_FRAME_MJPEG : UVC_VS_FRAME_UNCOMPRESSED,
        i + 1, 0, LE16 (sizes[i].width), LE16 (sizes[i].height),
        LE32 (bit_rate), LE32 (bit_rate), LE32 (bytes), LE32 (interval), 1,
        LE32 (interval));
  }
}

static void
describe (const ChipModel *model, Descriptors *descriptors)
{
  const Sizes *sizes = model->variant;

  descriptors_add (descriptors, USB_DT_INTERFACE_ASSOCIATION, 0, 2,
      USB_CLASS_VIDEO, UVC_SC_VIDEO_INTERFACE_COLLECTION, 0, 0);
  descriptors_add_interface (
      descriptors, 0, 0, USB_CLASS_VIDEO, UVC_SC_VIDEOCONTROL);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UVC_VC_HEADER,
      LE16 (0x100),
      LE16 (UVC_DT_HEADER_SIZE (1) + UVC_DT_CAMERA_TERMINAL_SIZE (0) +
          UVC_DT_OUTPUT_TERMINAL_SIZE),
      LE32 (48000000), 1, STREAMING_INTERFACE);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UVC_VC_INPUT_TERMINAL,
      INPUT_TERMINAL, LE16 (UVC_ITT_CAMERA), 0, 0, LE16 (0), LE16 (0), LE16 (0),
      0);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UVC_VC_OUTPUT_TERMINAL,
      OUTPUT_TERMINAL, LE16 (UVC_TT_STREAMING), 0, INPUT_TERMINAL, 0);

  /* Linux does not read the header's total length. */
  descriptors_add_interface (descriptors, STREAMING_INTERFACE, 0,
      USB_CLASS_VIDEO, UVC_SC_VIDEOSTREAMING);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UVC_VS_INPUT_HEADER,
      N_FORMATS, LE16 (0), VIDEO_ENDPOINT, 0, OUTPUT_TERMINAL, 0, 0, 0, 1, 0,
      0);
  for (Format format = 0; format < N_FORMATS; format++)
    describe_format (descriptors, format, sizes->sizes[format]);
  descriptors_add_interface (descriptors, STREAMING_INTERFACE, 1,
      USB_CLASS_VIDEO, UVC_SC_VIDEOSTREAMING);
  descriptors_add_isochronous (descriptors, VIDEO_ENDPOINT, PACKET_SIZE, 1);

  sound_describe_class (descriptors, SOUND_INTERFACE, SOUND_ENDPOINT);
}

/* Makes the proposal one that the stick has, and returns its size. */
static const Size *
settle_probe (Uvc *self)
{
  const Sizes *variant = self->chip.model->variant;
  struct uvc_streaming_control *probe = &self->probe;

  probe->bFormatIndex = CLAMP (probe->bFormatIndex, 1, N_FORMATS);

  const Size *sizes = variant->sizes[probe->bFormatIndex - 1];
  probe->bFrameIndex = CLAMP (probe->bFrameIndex, 1, count_sizes (sizes));

  const Size *size = &sizes[probe->bFrameIndex - 1];
  probe->dwFrameInterval = INTERVALS_PER_SECOND / size->rate;
  probe->dwMaxVideoFrameSize = 2 * size->width * size->height;
  probe->dwMaxPayloadTransferSize = PACKET_SIZE;
  return size;
}

static gboolean
control (gpointer device, const UsbRequest *request)
{
  Uvc *self = device;
  const gsize length = MIN (request->length, sizeof self->probe);
  const guint selector = request->value >> 8;

  /* Such as the sound's rate, which is fixed. */
  if (request->index != STREAMING_INTERFACE)
    return !request->in;
  if (selector != UVC_VS_PROBE_CONTROL && selector != UVC_VS_COMMIT_CONTROL)
    return FALSE;

  if (!request->in)
    memcpy (&self->probe, request->data, length);

  const Size *size = settle_probe (self);
  if (request->in) {
    memcpy (request->data, &self->probe, length);
  } else if (selector == UVC_VS_COMMIT_CONTROL) {
    self->format = self->probe.bFormatIndex - 1;
    self->size = size;
    scan_clear (&self->chip.video);
  }
  return TRUE;
}

static void
build_frame (Uvc *self)
{
  Scan *scan = &self->chip.video;
  const gsize width = self->size->width;
  guint8 rows[4 * SCAN_MAX_WIDTH];

  for (guint parity = 0; parity < 2; parity++)
    scan_draw_yuyv (scan, parity, width, rows + 2 * width * parity);
  if (self->format == FORMAT_MJPEG)
    mjpeg_append (
        scan->data, rows, rows + 2 * width, width, self->size->height);
  else
    scan_append (scan, rows, 4 * width, self->size->height / 2);
  self->frame_id ^= UVC_STREAM_FID;
}

/* These chips start the stream half a sample early. snd-usb-audio knows them,
 * and skips two bytes of the first packet that has any. */
static gsize
sound_packet (Uvc *self, gint64 time, guint8 *data, gsize room)
{
  const gsize held = sizeof self->held_sound;
  const gsize size = sound_fill_packet (
      &self->chip.sound, self->chip.tape, time, data + held, room - held);

  memcpy (data, self->held_sound, held);
  memcpy (self->held_sound, data + size, held);
  return size;
}

static gsize
packet (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room)
{
  Uvc *self = device;
  Scan *scan = &self->chip.video;

  if (endpoint == SOUND_ENDPOINT)
    return sound_packet (self, time, data, room);
  if (!self->size)
    return 0;
  /* The rate is the tape's, whatever the size was declared with. */
  if (scan_begin_frame (
          scan, self->chip.tape, time, MAX (30 / self->size->rate, 1)))
    build_frame (self);

  const gsize size =
      scan_take (scan, time, data + HEADER_SIZE, room - HEADER_SIZE, 4);
  data[0] = HEADER_SIZE;
  data[1] = UVC_STREAM_EOH | self->frame_id |
      (scan_is_done (scan) ? UVC_STREAM_EOF : 0);
  return size ? HEADER_SIZE + size : 0;
}

#define UVC_MODEL(model_name, product_id, ...)                                \
  {                                                                           \
    .name = (model_name), .product_name = "USB Video", .vendor = 0x534d,      \
    .product = (product_id), .size = sizeof (Uvc), .describe = describe,      \
    .usb = { control, packet }, .variant = &(const Sizes){ { __VA_ARGS__ } }, \
  }

const ChipModel uvc_model = UVC_MODEL ("uvc", 0x0021,
    { { 720, 480, 30 }, { 720, 576, 25 }, { 640, 480, 30 } },
    { { 720, 480, 30 }, { 720, 576, 25 }, { 640, 480, 30 } });

const ChipModel uvc_mjpeg_model = UVC_MODEL ("uvc-mjpeg", 0x0021,
    { { 720, 480, 30 }, { 720, 576, 25 }, { 640, 480, 30 } },
    { { 480, 320, 30 } });

const ChipModel uvc_hdmi_model = UVC_MODEL ("uvc-hdmi", 0x2109,
    { { 1280, 720, 30 } }, { { 1920, 1080, 5 }, { 720, 480, 30 } });
