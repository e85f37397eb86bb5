using System.Net;
using System.Net.Sockets;
using System.Runtime.Versioning;
using System.Security.Cryptography;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Cluster;

/// <summary>A real Slurm on the loopback address, with a key, socket, ports and folders of its own.</summary>
[SupportedOSPlatform("linux")]
internal sealed class OneNodeSlurm : IDisposable
{
    private const string Daemons = "/usr/sbin";
    private const int PollMilliseconds = 200;

    private readonly Scratch scratch = new();
    private readonly Stack<Child> running = new();

    // With this, no command looks for any other Slurm.
    private Dictionary<string, string> Environment => new() { ["SLURM_CONF"] = scratch["slurm.conf"] };

    /// <summary>The daemons' logs, for a failure's message.</summary>
    public string Logs =>
        string.Join('\n', Directory.GetFiles(scratch.Folder, "*.log").SelectMany(log => File.ReadLines(log).TakeLast(15)));

    public static void Require()
    {
        SystemPackage.Require(File.Exists($"{Daemons}/munged"), "munge");
        SystemPackage.Require(File.Exists($"{Daemons}/slurmctld") && File.Exists($"{Daemons}/slurmd"), "slurm-wlm");
        // The daemons listen either on every address or on that of the host's name.
        var entry = File.ReadLines("/etc/hosts").Select(line => line.Split([' ', '\t']))
            .FirstOrDefault(words => words.Contains(Dns.GetHostName()));
        bool isLoopback = IPAddress.TryParse(entry?[0], out var address) && IPAddress.IsLoopback(address);
        Skip.IfNot(isLoopback, "Needs the host's name to be a loopback address.");
    }

    public void Start()
    {
        const UnixFileMode own = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.SetUnixFileMode(scratch.Folder, own | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute);
        File.WriteAllBytes(scratch["munge.key"], RandomNumberGenerator.GetBytes(128));
        File.SetUnixFileMode(scratch["munge.key"], own);
        WriteConfiguration();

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

    private void WriteConfiguration()
    {
        int[] ports = FreePorts();
        string user = System.Environment.UserName;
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
            NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=1
            PartitionName=main Nodes=node

            """);
    }
}
