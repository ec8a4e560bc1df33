namespace Mesh.Simulation;

/// <summary>Turns fractions of a packet into whole packets, carrying the rest over.</summary>
public struct Credit
{
    // Ten tenths must make a packet, though their sum in binary falls just short.
    private const double Rounding = 1e-9;

    private double _rest;

    public int Earn(double packets)
    {
        _rest += packets;
        var whole = (int)(_rest + Rounding);
        _rest -= whole;
        return whole;
    }
}
