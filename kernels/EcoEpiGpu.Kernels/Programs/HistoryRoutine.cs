using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>Reads a <see cref="HistoryRing"/>, or runs its <see cref="HistoryRevision"/>.</summary>
/// <param name="Ring">Its shape.</param>
/// <param name="FirstSlot">Of the run of slots through which it speaks with the phases. None is an input or an output.</param>
/// <param name="Revises">Whether it changes the history, rather than reads it.</param>
internal sealed record HistoryRoutine(HistoryRing Ring, Expr FirstSlot, bool Revises) : Routine
{
    public override int WorkSpace => new HistoryRevision(Ring).WorkSpace;

    public override long Accesses => Revises ? 2L * WorkSpace : Ring.SlotCount * (HistoryRing.Coefficients + 1L);
}
