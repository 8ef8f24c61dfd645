/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mounts one of QEMU's virtio-9p devices in the guest.
 *
 *   mount-share PCI-ADDRESS ro|rw FOLDER
 *
 * The guest's clock jumps to the next timer whenever the processor is idle.
 * The kernel's own virtio transport idles while the host answers, so a read
 * could take minutes of guest time. This program drives the device in its
 * place and polls for each answer, which takes microseconds of guest time. */
#include <err.h>
#include <fcntl.h>
#include <linux/virtio_config.h>
#include <linux/virtio_pci.h>
#include <linux/virtio_ring.h>
#include <sched.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/io.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <unistd.h>

#define PAGE 4096
#define MESSAGE_SIZE (512 << 10)
#define HUGE_PAGE (2 << 20)
#define PAGEMAP_FRAME_MASK ((1ULL << 55) - 1)

/* A PAUSE instruction takes the host far longer than the guest. The sleep
 * after each run of them frees the host's processor for QEMU's I/O threads. */
#define PAUSES_PER_SLEEP 200
#define SLEEP_US 5

/* The start of one huge page, so contiguous for the device. */
typedef struct {
  char ring[16 * PAGE];
  char request[MESSAGE_SIZE];
  char reply[MESSAGE_SIZE];
} Memory;

typedef struct {
  unsigned short port;
  Memory *memory;
  struct vring ring;
} Device;

static unsigned short
find_port (const char *address)
{
  char text[64] = "";

  snprintf (text, sizeof text, "/sys/bus/pci/devices/%s/resource", address);
  const int file = open (text, O_RDONLY);
  if (file < 0 || read (file, text, sizeof text - 1) < 0)
    err (1, "%s", address);
  close (file);
  return strtoul (text, NULL, 16);
}

static uint64_t
physical_address (const void *page)
{
  const int map = open ("/proc/self/pagemap", O_RDONLY);
  const off_t offset = (off_t) ((uintptr_t) page / PAGE * sizeof (uint64_t));
  uint64_t entry;

  if (map < 0 || pread (map, &entry, sizeof entry, offset) != sizeof entry)
    err (1, "pagemap");
  close (map);
  return (entry & PAGEMAP_FRAME_MASK) * PAGE;
}

/* Sets up the legacy interface, with one chain: the request, then the reply. */
static void
device_open (Device *self, const char *address)
{
  const int found = VIRTIO_CONFIG_S_ACKNOWLEDGE | VIRTIO_CONFIG_S_DRIVER;

  self->port = find_port (address);
  self->memory = mmap (NULL, HUGE_PAGE, PROT_READ | PROT_WRITE,
      MAP_PRIVATE | MAP_ANONYMOUS | MAP_HUGETLB | MAP_POPULATE, -1, 0);
  if (self->memory == MAP_FAILED || iopl (3) < 0)
    err (1, "%s", address);
  const uint64_t base = physical_address (self->memory);

  outb (0, self->port + VIRTIO_PCI_STATUS);
  outb (found, self->port + VIRTIO_PCI_STATUS);
  vring_init (&self->ring, inw (self->port + VIRTIO_PCI_QUEUE_NUM),
      self->memory->ring, VIRTIO_PCI_VRING_ALIGN);
  self->ring.avail->flags = VRING_AVAIL_F_NO_INTERRUPT;
  self->ring.desc[0] = (struct vring_desc){
    .addr = base + offsetof (Memory, request),
    .flags = VRING_DESC_F_NEXT,
    .next = 1,
  };
  self->ring.desc[1] = (struct vring_desc){
    .addr = base + offsetof (Memory, reply),
    .len = MESSAGE_SIZE,
    .flags = VRING_DESC_F_WRITE,
  };
  outl (base >> VIRTIO_PCI_QUEUE_ADDR_SHIFT, self->port + VIRTIO_PCI_QUEUE_PFN);
  outb (found | VIRTIO_CONFIG_S_DRIVER_OK, self->port + VIRTIO_PCI_STATUS);
}

/* A 9p message starts with its own size. */
static uint32_t
message_size (const char *message)
{
  uint32_t size;

  memcpy (&size, message, sizeof size);
  return size;
}

static void
device_exchange (Device *self)
{
  const uint16_t count = self->ring.avail->idx + 1;

  self->ring.desc[0].len = message_size (self->memory->request);
  __atomic_store_n (&self->ring.avail->idx, count, __ATOMIC_RELEASE);
  outw (0, self->port + VIRTIO_PCI_QUEUE_NOTIFY);
  while (__atomic_load_n (&self->ring.used->idx, __ATOMIC_ACQUIRE) != count) {
    static unsigned pauses;

    __builtin_ia32_pause ();
    if (++pauses % PAUSES_PER_SLEEP == 0)
      usleep (SLEEP_US);
  }
}

static void
relay (int kernel, const char *address)
{
  const struct sched_param priority = { .sched_priority = 1 };
  const int header = sizeof (uint32_t);
  Device device;

  sched_setscheduler (0, SCHED_FIFO, &priority);
  device_open (&device, address);

  char *request = device.memory->request;
  const char *reply = device.memory->reply;
  while (recv (kernel, request, header, MSG_WAITALL) == header) {
    recv (
        kernel, request + header, message_size (request) - header, MSG_WAITALL);
    device_exchange (&device);
    send (kernel, reply, message_size (reply), 0);
  }
}

int
main (int argc, char **argv)
{
  const int room = 2 * MESSAGE_SIZE;
  char options[128];
  int ends[2];

  if (argc != 4)
    errx (2, "usage: mount-share PCI-ADDRESS ro|rw FOLDER");
  if (socketpair (AF_UNIX, SOCK_STREAM, 0, ends) < 0)
    err (1, "socketpair");
  for (int i = 0; i < 2; i++)
    setsockopt (ends[i], SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof room);
  if (fork () == 0) {
    close (ends[0]);
    relay (ends[1], argv[1]);
    return 0;
  }
  close (ends[1]);

  snprintf (options, sizeof options,
      "trans=fd,rfdno=%d,wfdno=%d,msize=%d,cache=loose,access=any,noxattr",
      ends[0], ends[0], MESSAGE_SIZE);
  if (mount ("host", argv[3], "9p", strcmp (argv[2], "ro") ? 0 : MS_RDONLY,
          options) < 0)
    err (1, "%s", argv[3]);
  return 0;
}
