namespace EcoEpiGpu.Tests.Support;

/// <summary>Runs a program with only so much room in a folder. As on a disk, one write is cut short and the next gets ENOSPC.</summary>
internal static class SmallDisk
{
    private const string Source = """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <errno.h>
        #include <ftw.h>
        #include <limits.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        #include <sys/uio.h>
        #include <unistd.h>

        static __thread long used;

        static int add(const char *path, const struct stat *file, int kind, struct FTW *place) {
            used += kind == FTW_F ? file->st_size : 0;
            return 0;
        }

        // How many bytes can be written at the offset.
        static size_t room(int fd, off64_t offset) {
            char link[32], path[PATH_MAX] = "", disk[PATH_MAX];
            struct stat file;
            sprintf(link, "/proc/self/fd/%d", fd);
            if (readlink(link, path, sizeof path - 1) < 0 || !realpath(getenv("DISK_FOLDER"), disk) || fstat(fd, &file)
                || strncmp(path, disk, strlen(disk)) || path[strlen(disk)] != '/')
                return SSIZE_MAX;
            used = 0;
            nftw(disk, add, 8, FTW_PHYS);
            long left = atol(getenv("DISK_BYTES")) - used + file.st_size - offset;
            return left > 0 ? left : 0;
        }

        // .NET writes one buffer to a file with this.
        ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
            size_t most = room(fd, offset);
            if (most == 0 && count > 0) {
                errno = ENOSPC;
                return -1;
            }
            return ((typeof(pwrite64) *)dlsym(RTLD_NEXT, "pwrite64"))(fd, bytes, count < most ? count : most, offset);
        }

        // And several with this, which may stop after any of them.
        ssize_t pwritev64(int fd, const struct iovec *parts, int count, off64_t offset) {
            return pwrite64(fd, parts->iov_base, parts->iov_len, offset);
        }
        """;

    public static Ecoepi Run(string folder, long bytes, string[] command)
    {
        Preload.Require();
        using var scratch = new Scratch();
        return Child.Run(command, new Dictionary<string, string>
        {
            ["LD_PRELOAD"] = Preload.Build(scratch, Source),
            ["DISK_FOLDER"] = folder,
            ["DISK_BYTES"] = $"{bytes}",
            ["LC_ALL"] = "C",
        });
    }
}
