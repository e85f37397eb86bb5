namespace EcoEpiGpu.Models.Indices;

/// <summary>One element of an indexed name.</summary>
internal sealed record Element(string Stem, int[] Subscripts)
{
    /// <summary>What it is called once it is written out: S2, or C1_3.</summary>
    public string Name => Stem + string.Join('_', Subscripts);

    public override string ToString() => $"{Stem}[{string.Join(", ", Subscripts)}]";
}
