using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>Fits the devices that were asked for to a model. A GPU that would stand idle gives way to the processor, and says so.</summary>
internal static class DeviceChoice
{
    /// <summary>A GPU's batches are meant for models up to this size. A larger one gets fewer, to bound the host's memory.</summary>
    private const int UsualStates = 8;

    public static IReadOnlyList<Device> For(ModelDynamics dynamics, SweepOptions options)
    {
        var solver = dynamics.Model.Solver;
        var cpu = DeviceCatalogue.Cpu(options.ThreadCount, SimdWidth.Best);
        string? noFirstPass = solver.Until is not null || dynamics.Programs.HasVerdicts ? null
            : "under RK4, a model with pulses or that depends on t is classified on the processor";
        if (options.Device == "auto" && noFirstPass is not null)
            return [cpu];

        bool alwaysDouble = AlwaysNeedsDouble(dynamics);
        Device Fit(Device device)
        {
            if (!device.HasDriver)
                return device;
            string? noDouble = !alwaysDouble || device.HasDouble ? null
                : dynamics.Programs.WhyDouble ?? "adaptive steps to a fixed time, or under forcing, need double precision";
            if ((noFirstPass ?? noDouble) is { } why)
            {
                options.Warning?.Invoke($"cpu runs in place of {device.Id}: {why}.");
                return cpu;
            }
            if (!device.HasDouble && !options.SinglePrecision)
                throw new InputException($"{device.Id} has no double precision. Set `precision` to single, or `device` to cpu.");
            int parts = (dynamics.Size + UsualStates - 1) / UsualStates;
            return device with { SmallestBatch = device.SmallestBatch / parts, LargestBatch = device.LargestBatch / parts };
        }

        bool needsDouble = alwaysDouble || !options.SinglePrecision;
        var asked = DeviceCatalogue.Select(options.Device, options.ThreadCount, options.Hardware, needsDouble);
        return [.. asked.Select(Fit).DistinctBy(device => device.Id)];
    }

    public static bool AlwaysNeedsDouble(ModelDynamics dynamics) => dynamics.Programs.WhyDouble is not null
        || (FinalState.PlainStep(dynamics.Model) is null && (dynamics.Model.Solver.Until is not null || dynamics.Forcing.IsPresent));
}
