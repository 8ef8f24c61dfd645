/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A receiver for the kernel's own adv7180 driver, whose chip is i2c-stub.
 *
 * It is built like a board's: a capture node with V4L2_CAP_IO_MC that knows no
 * standards, takes any size and checks it at the start, and a link that starts
 * disabled. The chip's status register stands for the signal, so buffers come
 * at that signal's field rate. Each starts with that register's value, and with
 * its number since the start. The module cannot be unloaded. */
#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/irq.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/v4l2-device.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#define NAME "test-bridge"
#define CHIP_ADDRESS 0x21
#define REG_STATUS1 0x10
#define STATUS1_625_LINES 0x40
#define REG_ISR3 0x4a
#define ISR3_AD_CHANGE 0x08

static bool interrupts;
module_param (interrupts, bool, 0644);
MODULE_PARM_DESC (interrupts, "Whether the chip's interrupt line is wired");

struct buffer {
  struct vb2_v4l2_buffer vb;
  struct list_head link;
};

static struct media_device media;
static struct v4l2_device v4l2;
static struct v4l2_subdev *decoder;
static struct video_device video;
static struct media_pad pad = { .flags = MEDIA_PAD_FL_SINK };
static struct vb2_queue queue;
static struct v4l2_pix_format format;
static struct task_struct *thread;
static int irq;
static DEFINE_MUTEX (lock);
static DEFINE_SPINLOCK (queued_lock);
static LIST_HEAD (queued);

static struct vb2_v4l2_buffer *
take_buffer (void)
{
  struct buffer *buffer;

  spin_lock (&queued_lock);
  buffer = list_first_entry_or_null (&queued, struct buffer, link);
  if (buffer)
    list_del (&buffer->link);
  spin_unlock (&queued_lock);
  return buffer ? &buffer->vb : NULL;
}

static void
deliver (u32 count, u8 status)
{
  struct vb2_v4l2_buffer *buffer = take_buffer ();
  const bool bottom_first = format.height == 240;
  u8 *data;

  if (!buffer)
    return;
  data = vb2_plane_vaddr (&buffer->vb2_buf, 0);
  data[0] = status;
  data[1] = count;
  buffer->field = format.field;
  buffer->sequence = count;
  if (format.field == V4L2_FIELD_ALTERNATE) {
    buffer->field =
        count % 2 == bottom_first ? V4L2_FIELD_TOP : V4L2_FIELD_BOTTOM;
    buffer->sequence = count / 2;
  }
  buffer->vb2_buf.timestamp = ktime_get_ns ();
  vb2_set_plane_payload (&buffer->vb2_buf, 0, format.sizeimage);
  vb2_buffer_done (&buffer->vb2_buf, VB2_BUF_STATE_DONE);
}

static int
receive (void *unused)
{
  const struct i2c_client *chip = v4l2_get_subdevdata (decoder);
  u8 status = i2c_smbus_read_byte_data (chip, REG_STATUS1);
  ktime_t due = ktime_get ();

  for (u32 count = 0; !kthread_should_stop (); count++) {
    const u8 before = status;

    due += status & STATUS1_625_LINES ? NSEC_PER_SEC / 50
                                      : NSEC_PER_SEC * 1001 / 60000;
    set_current_state (TASK_UNINTERRUPTIBLE);
    schedule_hrtimeout (&due, HRTIMER_MODE_ABS);
    deliver (count, status);

    status = i2c_smbus_read_byte_data (chip, REG_STATUS1);
    if (status != before && interrupts) {
      i2c_smbus_write_byte_data (chip, REG_ISR3, ISR3_AD_CHANGE);
      generic_handle_irq_safe (irq);
    }
  }
  return 0;
}

static int
queue_setup (struct vb2_queue *unused, unsigned int *n_buffers,
    unsigned int *n_planes, unsigned int sizes[], struct device *devices[])
{
  *n_planes = 1;
  sizes[0] = format.sizeimage;
  return 0;
}

static void
buf_queue (struct vb2_buffer *vb)
{
  struct buffer *buffer = container_of (vb, struct buffer, vb.vb2_buf);

  spin_lock (&queued_lock);
  list_add_tail (&buffer->link, &queued);
  spin_unlock (&queued_lock);
}

static void
return_buffers (enum vb2_buffer_state state)
{
  struct vb2_v4l2_buffer *buffer;

  while ((buffer = take_buffer ()))
    vb2_buffer_done (&buffer->vb2_buf, state);
}

static int
start_streaming (struct vb2_queue *unused, unsigned int count)
{
  const int error = video_device_pipeline_alloc_start (&video);

  if (error) {
    return_buffers (VB2_BUF_STATE_QUEUED);
    return error;
  }
  v4l2_subdev_call (decoder, video, s_stream, 1);
  thread = kthread_run (receive, NULL, NAME);
  sched_set_fifo (thread);
  return 0;
}

static void
stop_streaming (struct vb2_queue *unused)
{
  kthread_stop (thread);
  v4l2_subdev_call (decoder, video, s_stream, 0);
  video_device_pipeline_stop (&video);
  return_buffers (VB2_BUF_STATE_ERROR);
}

static int
link_validate (struct media_link *link)
{
  struct v4l2_subdev_format source = { .which = V4L2_SUBDEV_FORMAT_ACTIVE };

  v4l2_subdev_call (decoder, pad, get_fmt, NULL, &source);
  return source.format.width == format.width &&
          source.format.height == format.height &&
          source.format.field == format.field
      ? 0
      : -EPIPE;
}

static int
querycap (struct file *file, void *fh, struct v4l2_capability *capability)
{
  strscpy (capability->driver, NAME, sizeof capability->driver);
  strscpy (capability->card, NAME, sizeof capability->card);
  return 0;
}

static int
enum_fmt (struct file *file, void *fh, struct v4l2_fmtdesc *entry)
{
  entry->pixelformat = V4L2_PIX_FMT_UYVY;
  return entry->index == 0 &&
          (entry->mbus_code == 0 || entry->mbus_code == MEDIA_BUS_FMT_UYVY8_2X8)
      ? 0
      : -EINVAL;
}

static void
adjust (struct v4l2_pix_format *pix)
{
  pix->pixelformat = V4L2_PIX_FMT_UYVY;
  pix->width = clamp (pix->width & ~1u, 16u, 1024u);
  pix->height = clamp (pix->height, 16u, 1024u);
  pix->bytesperline = 2 * pix->width;
  pix->sizeimage = pix->bytesperline * pix->height;
  if (pix->field == V4L2_FIELD_ANY)
    pix->field = V4L2_FIELD_NONE;
}

static int
try_fmt (struct file *file, void *fh, struct v4l2_format *request)
{
  adjust (&request->fmt.pix);
  return 0;
}

static int
s_fmt (struct file *file, void *fh, struct v4l2_format *request)
{
  if (vb2_is_busy (&queue))
    return -EBUSY;
  adjust (&request->fmt.pix);
  format = request->fmt.pix;
  return 0;
}

static int
g_fmt (struct file *file, void *fh, struct v4l2_format *request)
{
  request->fmt.pix = format;
  return 0;
}

static const struct vb2_ops queue_ops = {
  .queue_setup = queue_setup,
  .buf_queue = buf_queue,
  .start_streaming = start_streaming,
  .stop_streaming = stop_streaming,
  .wait_prepare = vb2_ops_wait_prepare,
  .wait_finish = vb2_ops_wait_finish,
};

static const struct v4l2_ioctl_ops ioctl_ops = {
  .vidioc_querycap = querycap,
  .vidioc_enum_fmt_vid_cap = enum_fmt,
  .vidioc_try_fmt_vid_cap = try_fmt,
  .vidioc_s_fmt_vid_cap = s_fmt,
  .vidioc_g_fmt_vid_cap = g_fmt,
  .vidioc_reqbufs = vb2_ioctl_reqbufs,
  .vidioc_querybuf = vb2_ioctl_querybuf,
  .vidioc_qbuf = vb2_ioctl_qbuf,
  .vidioc_dqbuf = vb2_ioctl_dqbuf,
  .vidioc_streamon = vb2_ioctl_streamon,
  .vidioc_streamoff = vb2_ioctl_streamoff,
};

static const struct v4l2_file_operations file_ops = {
  .owner = THIS_MODULE,
  .open = v4l2_fh_open,
  .release = vb2_fop_release,
  .poll = vb2_fop_poll,
  .mmap = vb2_fop_mmap,
  .unlocked_ioctl = video_ioctl2,
};

static const struct media_entity_operations entity_ops = {
  .link_validate = link_validate,
};

static int __init
add_decoder (void)
{
  struct i2c_board_info chip = { I2C_BOARD_INFO ("adv7282-m", CHIP_ADDRESS) };
  struct i2c_adapter *adapter;

  irq = chip.irq = irq_alloc_desc (NUMA_NO_NODE);
  if (irq < 0)
    return irq;
  irq_set_chip_and_handler (irq, &dummy_irq_chip, handle_simple_irq);
  irq_clear_status_flags (irq, IRQ_NOREQUEST);

  for (int number = 0; (adapter = i2c_get_adapter (number)); number++) {
    if (strstr (adapter->name, "stub"))
      decoder = v4l2_i2c_new_subdev_board (&v4l2, adapter, &chip, NULL);
  }
  return decoder ? 0 : -ENODEV;
}

static int __init
add_node (void)
{
  int error;

  adjust (&format);
  queue.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
  queue.io_modes = VB2_MMAP;
  queue.buf_struct_size = sizeof (struct buffer);
  queue.ops = &queue_ops;
  queue.mem_ops = &vb2_vmalloc_memops;
  queue.timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  queue.lock = &lock;

  strscpy (video.name, NAME, sizeof video.name);
  video.device_caps =
      V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_IO_MC;
  video.fops = &file_ops;
  video.ioctl_ops = &ioctl_ops;
  video.entity.ops = &entity_ops;
  video.release = video_device_release_empty;
  video.v4l2_dev = &v4l2;
  video.queue = &queue;
  video.lock = &lock;

  if ((error = vb2_queue_init (&queue)) ||
      (error = media_entity_pads_init (&video.entity, 1, &pad)))
    return error;
  return video_register_device (&video, VFL_TYPE_VIDEO, -1);
}

static int __init
probe (struct platform_device *device)
{
  int error;

  media.dev = &device->dev;
  strscpy (media.model, NAME, sizeof media.model);
  media_device_init (&media);
  strscpy (v4l2.name, NAME, sizeof v4l2.name);
  v4l2.mdev = &media;

  if ((error = v4l2_device_register (&device->dev, &v4l2)) ||
      (error = add_decoder ()) || (error = add_node ()) ||
      (error = media_create_pad_link (
           &decoder->entity, 0, &video.entity, 0, 0)) ||
      (error = v4l2_device_register_subdev_nodes (&v4l2)))
    return error;
  return media_device_register (&media);
}

static int __init
test_bridge_init (void)
{
  static struct platform_driver driver = { .driver.name = NAME };

  return PTR_ERR_OR_ZERO (
      platform_create_bundle (&driver, probe, NULL, 0, NULL, 0));
}
module_init (test_bridge_init);

MODULE_DESCRIPTION ("A receiver for testing with the adv7180 driver");
MODULE_LICENSE ("GPL");
