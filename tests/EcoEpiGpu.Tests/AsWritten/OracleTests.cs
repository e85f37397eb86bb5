using System.Collections.Concurrent;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Tests.Support;
using Xunit.Abstractions;

namespace EcoEpiGpu.Tests.AsWritten;

/// <summary>Generated models against the <see cref="Oracle"/>: where they are at a fixed time, and where they come to rest.</summary>
public sealed class OracleTests(ITestOutputHelper output)
{
    private const double Until = 7, Late = 256;

    [Fact]
    public void A_slice_of_the_generated_models_agrees_with_the_oracle() => Compare(50);

    /// <summary><c>ORACLE_MODELS</c> asks for a longer run.</summary>
    [Fact]
    [Trait("Tier", "Slow")]
    public void Many_generated_models_agree_with_the_oracle() =>
        Compare(int.TryParse(Environment.GetEnvironmentVariable("ORACLE_MODELS"), out int count) ? count : 400);

    private void Compare(int count)
    {
        ConcurrentBag<string> faults = [];
        int finals = 0, rests = 0, undecided = 0, reset = 0;
        Parallel.For(0, count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, seed =>
        {
            var generated = GeneratedModel.Of(seed);
            var oracle = new Oracle(generated);
            string device = seed % (generated.When is null ? 16 : 3) == 0 ? "cpu" : "reference";
            void Require(bool holds, string what)
            {
                if (!holds)
                    faults.Add($"seed {seed} on {device}: {what}\n{generated.Toml()}");
            }

            void RequireNear(double[] expected, Verdict found, string when) => Require(
                found.Mean.Count > 0
                    && expected.Zip(found.Mean).All(x => Math.Abs(x.First - x.Second) <= (2e-4 * Math.Abs(x.First)) + 1e-8),
                $"{when} [{string.Join(", ", found.Mean)}] {found.Reason}, not [{string.Join(", ", expected)}]");

            // The witness would hide a wrong rewriting, by doing without it.
            var model = Model.Parse(generated.Toml($"[solver]\nuntil = {Until}"));
            Require(new ModelVariants(model, Purpose.Trajectories).First.Rewriting == Rewriting.Full, "the witness refutes the rewriting");
            if (oracle.Final(Until, 1 << 15) is not { } final)
                return;
            Interlocked.Increment(ref finals);
            Interlocked.Add(ref reset, Math.Sign(oracle.Resets));
            RequireNear(final, Solve.Map(model, new() { Device = device, Threads = 1 })[0].Verdict, "ends at");

            // It rests if every state is steady, or is scarce and still falling.
            if (!generated.IsAutonomous || oracle.Final(Late, 1 << 13) is not { } rest || !oracle.Change(rest, Late).Zip(rest)
                .All(x => Math.Abs(x.First) <= 1e-9 * x.Second || (x.Second < 1e-10 && x.First < 0 && x.Second > 0)))
                return;
            var verdict = Solve.One(generated.Toml(), device);
            Interlocked.Increment(ref verdict.Regime == Regime.Undecided ? ref undecided : ref rests);
            Require(verdict.Regime is Regime.Undecided or Regime.Equilibrium or Regime.Extinction, $"is called {verdict.Regime}");
            if (verdict.Regime != Regime.Undecided)
                RequireNear(rest, verdict, "rests at");
        });
        output.WriteLine(
            $"{count} models: {finals} compared at a fixed time, {reset} of them after resets; {rests} at rest, {undecided} undecided");
        Assert.True(faults.IsEmpty, string.Join('\n', faults.Order().Take(12)));
        Assert.InRange(finals, 0.9 * count, count);
        Assert.InRange(reset, 0.04 * count, count);
        Assert.InRange(rests, 0.2 * count, count);
        Assert.InRange(undecided, 0, 0.02 * count);
    }
}
