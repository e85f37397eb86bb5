namespace EcoEpiGpu.Plots;

/// <summary>Where a figure's legend goes.</summary>
public enum LegendPlace
{
    /// <summary>Beside the panels.</summary>
    Right,

    /// <summary>Under the panels.</summary>
    Below,

    /// <summary>In that corner of the first panel.</summary>
    UpperLeft,

    /// <summary>In that corner of the first panel.</summary>
    UpperRight,

    /// <summary>In that corner of the first panel.</summary>
    LowerLeft,

    /// <summary>In that corner of the first panel.</summary>
    LowerRight,

    /// <summary>It is left out.</summary>
    None,
}
