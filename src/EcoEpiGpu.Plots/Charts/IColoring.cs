using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>A way to colour a sample of a map, the same in every panel of a figure.</summary>
internal interface IColoring
{
    void Paint(Panel panel, Plane plane);

    void Explain(Legend legend);
}
