<instance format="XCSP3" type="COP">
  <variables>
    <var id="tent"> 0 1 </var>
    <var id="stove"> 0 1 </var>
    <var id="book"> 0 1 </var>
    <var id="maxrpc_cost" class="maxrpc"> 0..13 </var>
  </variables>
  <constraints>
    <sum>
      <list> tent stove book </list>
      <coeffs> 5 3 2 </coeffs>
      <condition> (le,7) </condition>
    </sum>
    <block class="maxrpc" note="format 3: implied constraints">
      <sum class="maxrpc"> <list> tent stove book </list> <coeffs> 11 7 2 </coeffs> <condition> (eq,maxrpc_cost) </condition> </sum>
      <sum class="maxrpc"> <list> maxrpc_cost stove </list> <coeffs> 1 2 </coeffs> <condition> (le,13) </condition> </sum>
      <sum class="maxrpc"> <list> tent stove </list> <condition> (le,1) </condition> </sum>
    </block>
  </constraints>
  <objectives>
    <maximize class="maxrpc" note="in place of &lt;maximize type=&quot;sum&quot;&gt;&#10;      &lt;list&gt; tent stove book &lt;/list&gt;&#10;      &lt;coeffs&gt; 11 7 2 &lt;/coeffs&gt;&#10;    &lt;/maximize&gt;"> maxrpc_cost </maximize>
  </objectives>
</instance>
