/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "port.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define CONTROLLER "/sys/devices/platform/vhci_hcd.0"
#define N_ENDPOINTS 16
#define MAX_TRANSFER (512 << 10)
#define MICROFRAME 125000

/* Waking costs the emulated processor more than the data does, so transfers
 * that are shorter than this complete together, at its multiples. */
#define BATCH 4000000

/* Above every program under test, as hardware and its interrupts are. */
#define DEVICE_PRIORITY 90
#define CONTROLLER_PRIORITY 91

/* Documentation/usb/usbip_protocol.rst. Words are big-endian on the wire. */
typedef enum {
  CMD_SUBMIT = 1,
  CMD_UNLINK,
  RET_SUBMIT,
  RET_UNLINK,
} Command;

typedef struct {
  guint32 command, sequence, device, in, endpoint;
  union {
    guint32 flags, unlinked, status;
  };
  guint32 length, start_frame, n_packets, interval;
  struct usb_ctrlrequest setup;
} Header;

typedef struct {
  guint32 offset, length, actual_length, status;
} Packet;

typedef struct {
  Header header;
  gint64 start, end; /* of an isochronous transfer */
  Packet packets[];
} Transfer;

struct UsbPort {
  int fd;
  const Descriptors *descriptors;
  const UsbFunctions *functions;
  gpointer device;
  GQueue pending[N_ENDPOINTS];
  guint8 data[MAX_TRANSFER];
};

static void
swap_words (gpointer words, gsize size)
{
  for (guint32 *word = words; size; size -= sizeof *word, word++)
    *word = GUINT32_FROM_BE (*word);
}

static void
receive (UsbPort *self, gpointer data, gsize size)
{
  if (size && recv (self->fd, data, size, MSG_WAITALL) != (gssize) size)
    g_error ("vhci-hcd sent a short message");
}

/* Sends the first @size bytes of self->data with it, if they go to the host. */
static void
reply (UsbPort *self, Header header, gsize size, Packet *packets)
{
  struct iovec parts[] = {
    { &header, sizeof header },
    { self->data, header.in ? size : 0 },
    { packets, header.n_packets * sizeof (Packet) },
  };
  const struct msghdr message = { .msg_iov = parts, .msg_iovlen = 3 };

  header.command += RET_SUBMIT - CMD_SUBMIT;
  header.length = size;
  header.interval = 0; /* in a reply, the number of errors */
  swap_words (&header, G_STRUCT_OFFSET (Header, setup));
  swap_words (packets, parts[2].iov_len);
  sendmsg (self->fd, &message, MSG_NOSIGNAL);
}

static void
serve_control (UsbPort *self, Header header)
{
  const struct usb_ctrlrequest *setup = &header.setup;
  const UsbRequest request = { header.in, setup->bRequest,
    GUINT16_FROM_LE (setup->wValue), GUINT16_FROM_LE (setup->wIndex),
    header.length, self->data };
  gssize size = header.length;

  if (header.in)
    memset (self->data, 0, size);
  else
    receive (self, self->data, size);

  /* The other standard requests change nothing that the devices look at. */
  if ((setup->bRequestType & USB_TYPE_MASK) != USB_TYPE_STANDARD)
    size = self->functions->control (self->device, &request) ? size : -1;
  else if (request.request == USB_REQ_GET_DESCRIPTOR)
    size = descriptors_get (self->descriptors, request.value, self->data, size);

  header.status = size < 0 ? -EPIPE : 0;
  reply (self, header, MAX (size, 0), NULL);
}

static void
submit (UsbPort *self, const Header *header, gint64 now)
{
  const gsize size = header->n_packets * sizeof (Packet);
  GQueue *queue = &self->pending[header->endpoint];
  const Transfer *last = g_queue_peek_tail (queue);
  Transfer *transfer = g_malloc (sizeof (Transfer) + size);

  transfer->header = *header;
  receive (self, transfer->packets, size);
  swap_words (transfer->packets, size);
  transfer->start = last ? last->end : now - now % MICROFRAME + MICROFRAME;
  transfer->end = transfer->start +
      (gint64) header->n_packets * header->interval * MICROFRAME;
  g_queue_push_tail (queue, transfer);
}

static void
cancel (UsbPort *self, Header header)
{
  const guint32 sequence = header.unlinked;

  header.status = 0;
  for (guint i = 0; i < N_ENDPOINTS; i++) {
    for (GList *link = self->pending[i].head; link; link = link->next) {
      if (((const Transfer *) link->data)->header.sequence == sequence) {
        g_free (link->data);
        g_queue_delete_link (&self->pending[i], link);
        header.status = -ECONNRESET;
        break;
      }
    }
  }
  reply (self, header, 0, NULL);
}

static void
take_commands (UsbPort *self, gint64 now)
{
  Header header;

  while (recv (self->fd, &header, sizeof header, MSG_DONTWAIT) > 0) {
    swap_words (&header, G_STRUCT_OFFSET (Header, setup));
    if (header.n_packets == G_MAXUINT32)
      header.n_packets = 0;
    g_assert (header.length <= MAX_TRANSFER);

    if (header.command == CMD_UNLINK)
      cancel (self, header);
    else if (header.endpoint == 0)
      serve_control (self, header);
    else
      submit (self, &header, now);
  }
}

/* Returns the size of the data, or -1 after setting @due. */
static gssize
fill (UsbPort *self, Transfer *transfer, gint64 now, gint64 *due)
{
  const Header *header = &transfer->header;
  const guint endpoint = header->endpoint | USB_DIR_IN;
  gint64 time = transfer->start;
  gsize size = 0;

  if (!header->n_packets) {
    size = self->functions->bulk (
        self->device, endpoint, now, self->data, header->length, due);
    return size ? (gssize) size : -1;
  }
  if (now < transfer->end) {
    *due = transfer->end;
    if (transfer->end - transfer->start < BATCH)
      *due += (BATCH - *due % BATCH) % BATCH;
    return -1;
  }
  for (guint i = 0; i < header->n_packets; i++) {
    Packet *packet = &transfer->packets[i];

    time += (gint64) header->interval * MICROFRAME;
    packet->status = 0;
    packet->actual_length = self->functions->packet (
        self->device, endpoint, time, self->data + size, packet->length);
    size += packet->actual_length;
  }
  return (gssize) size;
}

gint64
usb_port_serve (UsbPort *self, gint64 now)
{
  gint64 next = USB_NEVER;

  take_commands (self, now);
  for (guint i = 0; i < N_ENDPOINTS; i++) {
    Transfer *transfer;

    while ((transfer = g_queue_peek_head (&self->pending[i]))) {
      gint64 due = USB_NEVER;
      const gssize size = fill (self, transfer, now, &due);

      if (size < 0) {
        next = MIN (next, due);
        break;
      }
      transfer->header.status = 0;
      reply (self, transfer->header, size, transfer->packets);
      g_free (g_queue_pop_head (&self->pending[i]));
    }
  }
  return next;
}

static void
set_priority (pid_t thread, int priority)
{
  const struct sched_param parameters = { .sched_priority = priority };

  sched_setscheduler (thread, SCHED_FIFO, &parameters);
}

void
usb_port_raise_priority (void)
{
  set_priority (0, DEVICE_PRIORITY);
}

static void
raise_controller_priority (void)
{
  glob_t found;

  glob ("/proc/[0-9]*/comm", GLOB_NOSORT, NULL, &found);
  for (gsize i = 0; i < found.gl_pathc; i++) {
    const char *path = found.gl_pathv[i];
    g_autofree char *name = NULL;

    if (g_file_get_contents (path, &name, NULL, NULL) &&
        g_str_has_prefix (name, "vhci_"))
      set_priority (
          (pid_t) g_ascii_strtoll (path + strlen ("/proc/"), NULL, 10),
          CONTROLLER_PRIORITY);
  }
  globfree (&found);
}

char *
usb_port_sysfs_path (guint number)
{
  return g_strdup_printf (CONTROLLER "/usb1/1-%u", number + 1);
}

gboolean
usb_port_find_free (guint *number, GError **error)
{
  if (!g_file_test (CONTROLLER, G_FILE_TEST_EXISTS)) {
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_NODEV,
        "There is no vhci-hcd here: run this under tests/guest/run");
    return FALSE;
  }
  for (*number = 0;; ++*number) {
    g_autofree char *path = usb_port_sysfs_path (*number);

    if (!g_file_test (path, G_FILE_TEST_EXISTS))
      return TRUE;
  }
}

UsbPort *
usb_port_plug (guint number, const Descriptors *descriptors,
    const UsbFunctions *functions, gpointer device)
{
  const int attach = open (CONTROLLER "/attach", O_WRONLY | O_CLOEXEC);
  const int room = 2 * MAX_TRANSFER;
  UsbPort *self = g_new0 (UsbPort, 1);
  int ends[2];

  if (attach < 0 || socketpair (AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) ||
      dprintf (attach, "%u %d 1 %d", number, ends[1], USB_SPEED_HIGH) < 0)
    g_error ("Cannot attach to vhci-hcd: %s", g_strerror (errno));
  for (guint i = 0; i < 2; i++)
    setsockopt (ends[i], SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof room);
  close (attach);
  close (ends[1]);
  raise_controller_priority ();

  self->fd = ends[0];
  self->descriptors = descriptors;
  self->functions = functions;
  self->device = device;
  return self;
}

void
usb_port_unplug (UsbPort *self)
{
  close (self->fd);
  for (guint i = 0; i < N_ENDPOINTS; i++)
    g_queue_clear_full (&self->pending[i], g_free);
  g_free (self);
}

int
usb_port_fd (const UsbPort *self)
{
  return self->fd;
}
