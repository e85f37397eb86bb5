using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Sweeps.Cluster;

namespace EcoEpiGpu.Cli.Commands;

internal static class SubmitCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "submit",
            "Run a sweep on a Slurm cluster: a job array of shards, then a job that merges them. Submit again to run what is missing.",
            "ecoepi submit pollution --axis r=0.5:2:4096 --axis lambda=0.5:1.5:4096 --shards 32 --cpus 8 --time 2:00:00 --dry-run");
        var file = command.WithFile();
        var output = command.WithOutput("The map. Shards, scripts and logs go beside it: in map.shards for map.parquet.", "map.parquet");
        var changes = new ModelOptions(command);
        var devices = new DeviceOptions(command);
        var cluster = new ClusterOptions(command);
        var dryRun = command.WithFlag("--dry-run", "Print the script, and change nothing.");
        var (force, noPlot, json) = (command.WithForce(), command.WithNoPlot(), command.WithJson());
        command.SetAction(parsed =>
        {
            var model = changes.LoadSweep(parsed, parsed.GetRequiredValue(file));
            string path = parsed.GetRequiredValue(output);
            var slurm = cluster.Read(parsed, devices.Threads(parsed));
            var rule = new OutputRule(Maker.Sweep, parsed.GetValue(force)) { Inputs = model.File.Paths };
            rule.RequireSpared(path);
            if (path == OutputOptions.Stdout || OutputOptions.ExtensionOf(path) is not ("" or ".parquet" or ".csv" or ".shards"))
                throw OutputOptions.UnknownFormat(path, ".parquet", ".csv");
            var plan = new Submission(model, path, devices.Read(parsed, terminal, slurm.HasGpus) with { Rule = rule }, slurm);
            bool plot = !parsed.GetValue(noPlot) && model.Axes.Count > 0;
            if (plot)
                rule.Check(OutputOptions.PictureOf(path));

            // A dry run asks Slurm nothing, so that it works away from the cluster.
            var arrays = plan.IsFinished ? [] : JobArray.For(plan, parsed.GetValue(dryRun) ? SlurmLimits.Usual : Slurm.Limits());
            string? script = plan.IsFinished ? null : new SlurmScript(plan, arrays, ThisTool(), plot).Text();
            var jobs = script is null || parsed.GetValue(dryRun) ? null : Slurm.Submit(plan, script, terminal.Warn);
            if (parsed.GetValue(json))
            {
                var document = Json.Object(
                [
                    ("map", plan.Map), ("finished", plan.IsFinished), ("folder", plan.Folder), ("shards", plan.Shards),
                    ("missing", plan.IsFinished ? "" : plan.Missing), ("merge_job", jobs?.Merge), ("script", script),
                ]);
                document["array_jobs"] = Json.Array(jobs?.Arrays ?? []);
                terminal.Json(document);
            }
            else if (script is null)
            {
                terminal.Error.WriteLine($"{path} is finished. There is nothing to submit.");
            }
            else
            {
                terminal.Out.Write(jobs is null ? script : Receipt(plan, arrays, jobs));
            }
        });
        return command;
    }

    private static string Receipt(Submission plan, IReadOnlyList<JobArray> arrays, SlurmJobs jobs) =>
        (arrays.Count == 0 ? "Every shard is finished.\n" : "")
        + string.Concat(jobs.Arrays.Zip(arrays, (job, array) => $"Job {job} computes shards {array.Shards} of {plan.Shards}.\n"))
        + $"Job {jobs.Merge} merges them into {plan.Map}.\nThe logs go to {plan.JobFolder}.\n";

    // Full paths, since a node's PATH may differ. The tool is either a program of its own or a library that dotnet runs.
    private static string[] ThisTool()
    {
        string program = Environment.ProcessPath ?? "ecoepi";
        return Path.GetFileNameWithoutExtension(program) == "dotnet"
            ? [program, Path.Combine(AppContext.BaseDirectory, $"{typeof(SubmitCommand).Assembly.GetName().Name}.dll")]
            : [program];
    }
}
