namespace EcoEpiGpu.Plots.Drawing;

/// <summary>The shape of a marker.</summary>
internal enum Shape
{
    Circle,
    Square,
    Diamond,
    Triangle,
}
