using System.Net;
using System.Net.Sockets;
using System.Runtime.Versioning;
using System.Security.Cryptography;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Cluster;

/// <summary>A real Slurm on the loopback address, with a key, socket, ports and folders of its own.</summary>
[SupportedOSPlatform("linux")]
internal sealed class OneNodeSlurm : IDisposable
{
    private const string Daemons = "/usr/sbin";
    private const int PollMilliseconds = 200;

    // The daemons listen either on every address or on that of the host's name, which in a container is seldom a loopback address.
    private const string NamedLocalhost = """
        #include <string.h>
        int gethostname(char *name, size_t length) { strncpy(name, "localhost", length); return 0; }
        """;

    private readonly Scratch scratch = new();
    private readonly Stack<Child> running = new();

    private Dictionary<string, string> Environment { get; } = [];

    /// <summary>The daemons' logs, for a failure's message.</summary>
    public string Logs =>
        string.Join('\n', Directory.GetFiles(scratch.Folder, "*.log").SelectMany(log => File.ReadLines(log).TakeLast(15)));

    public static void Require()
    {
        Preload.Require();
        SystemPackage.Require(File.Exists($"{Daemons}/munged"), "munge");
        SystemPackage.Require(File.Exists($"{Daemons}/slurmctld") && File.Exists($"{Daemons}/slurmd"), "slurm-wlm");
    }

    /// <summary>The node has as many cores as it is said to, and a GPU that only Slurm believes in.</summary>
    public void Start(int cores = 1, string settings = "")
    {
        // With this, no command looks for any other Slurm.
        Environment["SLURM_CONF"] = scratch["slurm.conf"];
        Environment["LD_PRELOAD"] = Preload.Build(scratch, NamedLocalhost);
        Assert.Equal("localhost", Run("hostname").Out.Trim());
        // Jobs inherit these, which hide any real GPU.
        Environment["CUDA_VISIBLE_DEVICES"] = "-1";
        Environment["OCL_ICD_VENDORS"] = Directory.CreateDirectory(scratch["no-vendors"]).FullName;

        const UnixFileMode own = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.SetUnixFileMode(scratch.Folder, own | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute);
        File.WriteAllBytes(scratch["munge.key"], RandomNumberGenerator.GetBytes(128));
        File.SetUnixFileMode(scratch["munge.key"], own);
        WriteConfiguration(cores, settings);

        StartDaemon(
            "munged", "--foreground", "--origin=127.0.0.1", $"--socket={scratch["munge.socket"]}", $"--key-file={scratch["munge.key"]}",
            $"--pid-file={scratch["munge.pid"]}", $"--seed-file={scratch["munge.seed"]}");
        WaitUntil(() => File.Exists(scratch["munge.socket"]));
        StartDaemon("slurmctld", "-D");
        StartDaemon("slurmd", "-D", "-N", "node");
        WaitUntil(() => Run("sinfo", "--noheader", "--format=%t").Out.Trim() == "idle");
    }

    public Ecoepi Run(params string[] command) => Child.Run(command, Environment);

    public void WaitUntilIdle() => WaitUntil(() => Run("squeue", "--noheader") is { Status: 0, Out: "" });

    public void Dispose()
    {
        if (running.Count > 0 && !running.Any(daemon => daemon.HasExited))
        {
            Run("scancel", "--partition=main");
            WaitUntilIdle();
        }
        while (running.TryPop(out var daemon))
            daemon.Dispose();
        scratch.Dispose();
    }

    private static int[] FreePorts()
    {
        using TcpListener first = new(IPAddress.Loopback, 0), second = new(IPAddress.Loopback, 0);
        return [.. new[] { first, second }.Select(listener =>
        {
            listener.Start();
            return ((IPEndPoint)listener.LocalEndpoint).Port;
        })];
    }

    private void StartDaemon(string name, params string[] arguments) =>
        running.Push(new Child([$"{Daemons}/{name}", .. arguments], Environment));

    private void WaitUntil(Func<bool> condition) => Child.WaitUntil(
        () => running.FirstOrDefault(daemon => daemon.HasExited) is { } ended
            ? throw new InvalidOperationException(ended.Wait().Error)
            : condition(),
        () => Logs,
        PollMilliseconds);

    private void WriteConfiguration(int cores, string settings)
    {
        int[] ports = FreePorts();
        string user = System.Environment.UserName;
        scratch.Write("gres.conf", $"Name=gpu File={scratch.Write("gpu", "")} Flags=no_gpu_env\n");
        scratch.Write("slurm.conf", $"""
            ClusterName=test
            SlurmctldHost=localhost(127.0.0.1)
            SlurmctldPort={ports[0]}
            SlurmdPort={ports[1]}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            SlurmUser={user}
            SlurmdUser={user}
            AuthInfo=socket={scratch["munge.socket"]},cred_expire=5
            StateSaveLocation={scratch.Folder}/state
            SlurmdSpoolDir={scratch.Folder}/spool
            SlurmctldPidFile={scratch["slurmctld.pid"]}
            SlurmdPidFile={scratch["slurmd.pid"]}
            SlurmctldLogFile={scratch["slurmctld.log"]}
            SlurmdLogFile={scratch["slurmd.log"]}
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            MailProg=/bin/true
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=sched_interval=1,batch_sched_delay=0
            SlurmdParameters=config_overrides
            GresTypes=gpu
            {settings}
            NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs={cores} Gres=gpu:1
            PartitionName=main Nodes=node

            """);
    }
}
