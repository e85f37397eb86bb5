namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A run of one trajectory's numbers, as a back end lays them out.</summary>
internal interface INumbers
{
    double Get(int at);

    void Set(int at, double value);
}
